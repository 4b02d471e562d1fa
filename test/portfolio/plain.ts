// The multivariate specifications, straight from their formulas. Data is a list of days, each a list of returns.
import { CholeskyDecomposition, EigenvalueDecomposition, inverse, Matrix } from 'ml-matrix';
import { sum } from '../support/plain.js';

const mean = (values) => sum(values) / values.length;
const square = (size, cell): number[][] =>
  Array.from({ length: size }, (_, i) => Array.from({ length: size }, (_cell, j) => cell(i, j)));
export const transpose = (rows): number[][] => rows[0].map((_, at) => rows.map((row) => row[at]));
export const daysOf = (series) => transpose(series.map(({ returns }) => [...returns]));
export const dot = (left, right) => sum(left.map((value, at) => value * right[at]));
export const times = (matrix, vector) => matrix.map((row) => dot(row, vector));
export const varianceOf = (matrix, weights) => dot(weights, times(matrix, weights));
const meanOuter = (days) => square(days[0].length, (i, j) => mean(days.map((day) => day[i] * day[j])));
const withVariances = (matrix, variances) =>
  square(
    matrix.length,
    (i, j) => matrix[i][j] * Math.sqrt((variances[i] * variances[j]) / (matrix[i][i] * matrix[j][j])),
  );
export const correlationOf = (matrix) => withVariances(matrix, Array(matrix.length).fill(1));
export const eigenvalues = (matrix) => new EigenvalueDecomposition(new Matrix(matrix)).realEigenvalues;

/** Of a whole or half number. */
const gamma = (x) => (x === 1 ? 1 : x === 0.5 ? Math.sqrt(Math.PI) : (x - 1) * gamma(x - 1));

export function logDensity(matrix, returns, nu = Infinity) {
  const size = returns.length;
  const factor = new CholeskyDecomposition(square(size, (i, j) => matrix[Math.max(i, j)][Math.min(i, j)]));
  const halfLogDeterminant = sum(factor.lowerTriangularMatrix.diag().map(Math.log));
  const quadratic = dot(returns, factor.solve(Matrix.columnVector(returns)).to1DArray());
  if (nu === Infinity) return -0.5 * (size * Math.log(2 * Math.PI) + quadratic) - halfLogDeterminant;
  const constant = gamma((nu + size) / 2) / gamma(nu / 2) / (Math.PI * (nu - 2)) ** (size / 2);
  return Math.log(constant) - halfLogDeterminant - 0.5 * (nu + size) * Math.log(1 + quadratic / (nu - 2));
}

const lagsOf = (params, stem) => [1, 2].map((lag) => params[`${stem}${lag}`] ?? 0);

/** Like every path here, it has the forecast for each day and for the day after the last. */
function garch(values, window, params, label) {
  const start = mean(values.slice(0, window).map((value) => value ** 2));
  const [alpha, asymmetry, beta] = ['alpha', 'gamma', 'beta'].map((name) => lagsOf(params, `${label}.${name}`));
  const path: number[] = [];
  for (let day = 0; day <= values.length; day++) {
    const terms = [day - 1, day - 2].map((past, lag) =>
      past < 0
        ? (alpha[lag] + asymmetry[lag] / 2 + beta[lag]) * start
        : (alpha[lag] + (values[past] < 0 ? asymmetry[lag] : 0)) * values[past] ** 2 + beta[lag] * path[past],
    );
    path.push(params[`${label}.omega`] + sum(terms));
  }
  return path;
}

const garches = (days, window, params, labels) =>
  transpose(transpose(days).map((values, at) => garch(values, window, params, labels[at])));

const lossesOf = (errors) => errors.map((day) => day.map((z) => Math.min(z, 0)));

export const deltaOf = (errors) =>
  Math.max(...eigenvalues(inverse(meanOuter(errors)).mmul(new Matrix(meanOuter(lossesOf(errors))))));

export function dynamicCorrelations(errors, window, { a = 0, b = 0, g = 0 }) {
  const losses = lossesOf(errors);
  const [level, lossLevel] = [errors, losses].map((days) => meanOuter(days.slice(0, window)));
  const path = [level];
  errors.forEach((z, day) => {
    const n = losses[day];
    const cell = (i, j) =>
      (1 - a - b) * level[i][j] + a * z[i] * z[j] + b * path[day][i][j] + g * (n[i] * n[j] - lossLevel[i][j]);
    path.push(square(z.length, cell));
  });
  return path.map(correlationOf);
}

const oneFactor = (loadings, common, own) =>
  square(own.length, (i, j) => loadings[i] * loadings[j] * common + (i === j ? own[i] : 0));

export function latentCovariances(days, window, params, names) {
  const [b, c, a, memory] = ['loading', 'omega', 'alpha1', 'beta1'].map((part) =>
    names.map((name) => params[`${name}.${part}`]),
  );
  const [alpha, beta] = [lagsOf(params, 'factor.alpha'), lagsOf(params, 'factor.beta')];
  let own = meanOuter(days.slice(0, window)).map(
    (row, i) => c[i] + (a[i] + memory[i]) * Math.max(row[i] - b[i] ** 2, row[i] / 100),
  );
  let [news, lambdas] = [Array(2).fill(1), Array(2).fill(1)];
  return [...days, days[0]].map((returns) => {
    const lambda = 1 - sum(alpha) - sum(beta) + dot(alpha, news) + dot(beta, lambdas);
    const covariance = oneFactor(b, lambda, own);
    const weights = b.map((loading, i) => loading / own[i]);
    const g = 1 / (1 / lambda + dot(weights, b));
    const f = g * dot(weights, returns);
    own = own.map((last, i) => c[i] + a[i] * ((returns[i] - b[i] * f) ** 2 + b[i] ** 2 * g) + memory[i] * last);
    news = [f * f + g, news[0]];
    lambdas = [lambda, lambdas[0]];
    return covariance;
  });
}

function filtered(days, day, length, decay) {
  const recent = days.slice(day - length, day).reverse();
  const weights = recent.map((_, age) => decay ** age);
  const total = sum(weights);
  return square(days[0].length, (i, j) => sum(recent.map((r, age) => weights[age] * r[i] * r[j])) / total);
}

/** Gives the covariance matrix of any day from the 251st, for a fit to the first `window` days. */
export function covariances(id, params, names, days, window): (day: number) => number[][] {
  const [kind, ...words] = id.split('-');
  const [first, second] = words.map(Number);
  const diagonal = (matrix) => matrix.map((row, at) => row[at]);
  const withFilter = (variancesOn) => (day) => withVariances(filtered(days, day, 250, second), variancesOn(day));
  if (kind === 'eqma') return (day) => filtered(days, day, first, 1);
  if (kind === 'ewma') return withFilter((day) => diagonal(filtered(days, day, 250, first)));
  if (kind === 'mma') return withFilter((day) => diagonal(filtered(days, day, first, 1)));
  if (kind === 'hrs') {
    const path = latentCovariances(days, window, params, names);
    return (day) => path[day];
  }
  if (kind === 'dp') {
    const factor = days.map(mean);
    const seen = factor.slice(0, window);
    const loadings = transpose(days).map((returns) => dot(seen, returns) / dot(seen, seen));
    const residuals = days.map((returns, day) => returns.map((value, at) => value - loadings[at] * factor[day]));
    const [common, own] = [garch(factor, window, params, 'factor'), garches(residuals, window, params, names)];
    return (day) => oneFactor(loadings, common[day], own[day]);
  }
  if (kind === 'ogarch') {
    const means = transpose(days.slice(0, window)).map(mean);
    const covariance = meanOuter(days.slice(0, window).map((day) => day.map((value, at) => value - means[at])));
    const deviations = diagonal(covariance).map(Math.sqrt);
    const { eigenvectorMatrix } = new EigenvalueDecomposition(correlationOf(covariance), { assumeSymmetric: true });
    const vectors = transpose(eigenvectorMatrix.to2DArray()).reverse();
    const scaled = days.map((day) => day.map((value, at) => value / deviations[at]));
    const labels = names.map((_, at) => `pc${at + 1}`);
    const components = scaled.map((day) => times(vectors, day));
    const own = garches(components, window, params, labels);
    return (day) =>
      square(
        names.length,
        (i, j) => deviations[i] * deviations[j] * sum(vectors.map((w, at) => w[i] * w[j] * own[day][at])),
      );
  }
  const variances = garches(days, window, params, names);
  if (kind === 'gewma') return withFilter((day) => variances[day]);
  const errors = days.map((returns, day) => returns.map((value, at) => value / Math.sqrt(variances[day][at])));
  const path = dynamicCorrelations(errors, window, params);
  return (day) => withVariances(path[day], variances[day]);
}
