// Simulated realized measures, and the realized models written out plainly from their formulas.
import { writeFileSync } from 'node:fs';
import { Matrix, QrDecomposition } from 'ml-matrix';
import { expect } from 'vitest';
import { relativeError } from './measures.js';
import { moments, sum } from './plain.js';
import { volsweep } from './product.js';

export const meanOf = (values) => sum(values) / values.length;

export const toCsv = (rows) =>
  [Object.keys(rows[0]), ...rows.map(Object.values)].map((cells) => `${cells.join()}\n`).join('');

/** Writes bars to `path`, and gives the series that they measure to, with its columns as plain arrays. */
export async function simulatedSeries(path, days, seed = 1) {
  writeFileSync(path, toCsv([...volsweep.simulateBars({ days: days + 1, seed, interval: 10, jumpRate: 0.4 })]));
  const { series } = await volsweep.readInput(path, { realized: true });
  return cut(series[0], 0, days);
}

export const cut = ({ name, returns, dates, columns }, first, stop?) => ({
  name,
  returns: [...returns].slice(first, stop),
  dates: dates.slice(first, stop),
  columns: Object.fromEntries(Object.keys(columns).map((key) => [key, [...columns[key]].slice(first, stop)])),
});

/** A column that is given as undefined is removed. */
export const withColumns = (series, changes) => ({
  ...series,
  columns: Object.fromEntries(Object.entries({ ...series.columns, ...changes }).filter(([, values]) => values)),
});

export const sweepQuietly = (data, options) =>
  volsweep.sweep(data, { backend: 'cpu', threads: 1, onNotice: () => undefined, ...options });

export const rowsOf = (run, table, filter = {}) => [...run.table(table, filter)];

export const expectNear = (found, expected, tolerance, label = '', floor = 0) =>
  expect(relativeError(found ?? NaN, expected, floor), `${label}: ${found} for ${expected}`).toBeLessThan(tolerance);

export const normalDensity = (x, mean = 0, variance = 1) =>
  Math.exp(-((x - mean) ** 2) / (2 * variance)) / Math.sqrt(2 * Math.PI * variance);

/** Simpson's rule. */
export function area(integrand, from, to, steps = 4000) {
  const width = (to - from) / steps;
  let total = integrand(from) + integrand(to);
  for (let step = 1; step < steps; step++) total += (step % 2 ? 4 : 2) * integrand(from + step * width);
  return (total * width) / 3;
}

export const NORMAL_QUANTILES = { 0.01: -2.3263478740408408, 0.05: -1.6448536269514729, 0.1: -1.2815515655446004 };

/** Stirling's series, after the argument has been raised far enough. */
export const lnGamma = (x) =>
  x < 40
    ? lnGamma(x + 1) - Math.log(x)
    : (x - 0.5) * Math.log(x) - x + Math.log(2 * Math.PI) / 2 + 1 / (12 * x) - 1 / (360 * x ** 3) + 1 / (1260 * x ** 5);

/** Realized volatility and the five regressors, beside any other columns, for a series in percent. */
export function memVariables({ returns, columns }) {
  const y = columns.rv.map(Math.sqrt);
  const leverage = y.map((value, day) => (returns[day] < 0 ? value : 0));
  const jump = columns.rv.map((value, day) => Math.sqrt(Math.max(value - columns.bv[day], 0)));
  return { ...columns, y, leverage, jump };
}

/** μ on each day and the day after. The first `length` days are the window. */
export function memPath(parameters, variables, length = variables.y.length) {
  const names = Object.keys(parameters).flatMap((name) => /^gamma_(.+)/.exec(name)?.[1] ?? []);
  const centres = names.map((name) => meanOf(variables[name].slice(0, length)));
  const path = [meanOf(variables.y.slice(0, length))];
  variables.y.forEach((y, day) => {
    const outside = sum(names.map((name, at) => parameters[`gamma_${name}`] * (variables[name][day] - centres[at])));
    path.push(parameters.omega + parameters.alpha * y + parameters.beta * path[day] + outside);
  });
  return path;
}

export const gammaLogDensities = (y, path, shape) =>
  y.map(
    (value, day) =>
      shape * Math.log(shape / path[day]) -
      lnGamma(shape) +
      (shape - 1) * Math.log(value) -
      (shape * value) / path[day],
  );

/** The weighted densities of a return given 0 to 10 jumps. */
export function jumpTerms({ mu, theta, delta2 }, { h, lambda }, value) {
  const terms: number[] = [];
  for (let count = 0, factorial = 1; count <= 10; factorial *= ++count) {
    const chance = (Math.exp(-lambda) * lambda ** count) / factorial;
    terms.push(chance * normalDensity(value, mu + (count - lambda) * theta, h + count * delta2));
  }
  return terms;
}

/** The window's log-likelihood, and the state after it and any later days. */
export function jumpFilter(parameters, window, later: number[] = []) {
  const { mu, omega, alpha, alpha_j = 0, alpha_a = 0, alpha_aj = 0, beta, lambda0, rho, gamma } = parameters;
  let [h, lambda, loglik] = [moments(window).variance, lambda0 / (1 - rho), 0];
  [...window, ...later].forEach((value, day) => {
    const terms = jumpTerms(parameters, { h, lambda }, value);
    const jumps = sum(terms.map((term, count) => term * count)) / sum(terms);
    if (day < window.length) loglik += Math.log(sum(terms));
    const response = alpha + alpha_j * jumps + (value < mu ? alpha_a + alpha_aj * jumps : 0);
    h = omega + Math.exp(response) * (value - mu) ** 2 + beta * h;
    lambda = lambda0 + rho * lambda + gamma * (jumps - lambda);
  });
  return { loglik, h, lambda, variance: h + lambda * (parameters.theta ** 2 + parameters.delta2) };
}

export function betaTFilter({ mu, omega, alpha, beta, nu }, window) {
  const { mean, variance } = moments(window);
  const constant = lnGamma((nu + 1) / 2) - lnGamma(nu / 2) - Math.log(Math.PI * (nu - 2)) / 2;
  let [h, loglik] = [omega + (alpha + beta) * (variance + (mean - mu) ** 2), 0];
  for (const value of window) {
    const squared = (value - mu) ** 2;
    loglik += constant - Math.log(h) / 2 - ((nu + 1) / 2) * Math.log(1 + squared / ((nu - 2) * h));
    h = omega + (alpha * h * (nu + 1) * squared) / ((nu - 2) * h + squared) + beta * h;
  }
  return { loglik, variance: h };
}

/** A regression on the first `length` days of a series in percent, by QR. */
export function plainRegression(id, { returns, columns }, length = returns.length, critical = 3.090232306167813) {
  const [, source, form, split] = /^(?:(rv|range)-)?(ar8|har|lhar)(?:-(.+))?$/.exec(id) ?? [];
  const { rv, bv, tbv, z, ctz, range } = columns;
  const variance = source === 'range' ? range.map((value) => value ** 2 / (4 * Math.log(2))) : rv;
  const jumpOn = {
    jumps: (day) => Math.max(rv[day] - bv[day], 0),
    'cv-jv': (day) => (z[day] > critical ? rv[day] - bv[day] : 0),
    'c-j': (day) => (ctz[day] > critical ? Math.max(rv[day] - tbv[day], 0) : 0),
  }[split];
  const jumps = variance.map((_, day) => jumpOn?.(day) ?? 0);
  const smooth = split === 'jumps' ? bv : variance.map((value, day) => value - jumps[day]);
  const spans = (values, day) => [1, 5, 22].map((span) => meanOf(values.slice(day + 1 - span, day + 1)));
  const rowOn = (day): number[] => [
    1,
    ...(form === 'ar8' ? variance.slice(day - 7, day + 1).reverse() : spans(smooth, day)).map(Math.log),
    ...(split ? spans(jumps, day).map((value) => Math.log(1 + value)) : []),
    ...(form === 'lhar' ? spans(returns, day).map((value) => Math.min(value, 0)) : []),
  ];
  const targets = variance.slice(22, length).map(Math.log);
  const rows = targets.map((_, at) => rowOn(21 + at));
  const coefficients = new QrDecomposition(new Matrix(rows)).solve(Matrix.columnVector(targets)).to1DArray();
  const fittedOn = (day) => sum(rowOn(day).map((value, at) => value * coefficients[at]));
  const residuals = targets.map((target, at) => target - fittedOn(21 + at));
  return { rows, coefficients, residuals, forecastOn: (day) => Math.exp(fittedOn(day)) };
}
