// The correlations of DCC and ADCC as loops over any number of assets: their recursion, and their full and composite likelihoods.
import { CholeskyDecomposition, EigenvalueDecomposition, inverse } from 'ml-matrix';
import { Correlation, meanProducts, readRow, toMatrix, triangleOf } from './matrices.js';

/** What the recursion takes from its window. */
export interface Targets {
  /** Each asset's standardized errors, from the window's first day. */
  readonly errors: readonly Float64Array[];
  readonly days: number;
  /** Q̄ and N̄, and the largest eigenvalue of Q̄⁻¹·N̄. */
  readonly mean: Float64Array;
  readonly lossMean: Float64Array;
  readonly delta: number;
}

/** Undefined if Q̄ is singular. */
export function targetsOf(errors: readonly Float64Array[], days: number, asymmetric: boolean): Targets | undefined {
  const size = errors.length;
  const mean = meanProducts(errors, days);
  if (Number.isNaN(new Correlation(size).factorize(mean))) return undefined;
  if (!asymmetric) return { errors, days, mean, lossMean: triangleOf(size), delta: 1 };
  const lossMean = meanProducts(
    errors.map((path) => path.map((z) => Math.min(z, 0))),
    days,
  );
  const whitening = inverse(new CholeskyDecomposition(toMatrix(mean, size)).lowerTriangularMatrix);
  const whitened = whitening.mmul(toMatrix(lossMean, size)).mmul(whitening.transpose());
  const delta = Math.max(...new EigenvalueDecomposition(whitened, { assumeSymmetric: true }).realEigenvalues);
  return { errors, days, mean, lossMean, delta: delta > 0 ? delta : 1 };
}

/** Gives the step that moves Q on by a day, in place. */
export function stepOf(
  { mean, lossMean }: Pick<Targets, 'mean' | 'lossMean'>,
  a: number,
  b: number,
  g: number,
): (matrix: Float64Array, errors: Float64Array) => void {
  const intercept = mean.map((level, cell) => (1 - a - b) * level - g * lossMean[cell]);
  return (matrix, errors) => step(matrix, errors, intercept, a, b, g);
}

function step(
  matrix: Float64Array,
  errors: Float64Array,
  intercept: Float64Array,
  a: number,
  b: number,
  g: number,
): void {
  for (let row = 0, cell = 0; row < errors.length; row++) {
    const news = a * errors[row];
    // Half of z − |z| is min(z, 0) without a branch, which would be guessed wrong every other time.
    const loss = 0.25 * g * (errors[row] - Math.abs(errors[row]));
    for (let column = 0; column <= row; column++, cell++) {
      const other = errors[column];
      matrix[cell] = intercept[cell] + news * other + loss * (other - Math.abs(other)) + b * matrix[cell];
    }
  }
}

/** The same with derivatives: `Q = Q̄ + a·A + g·G`, where A and G sum the past departures of z·z′ and n·n′ from their means, fading by b. */
class Recursion {
  readonly matrix: Float64Array;
  /** The derivatives of Q by a, b and g. */
  readonly byA: Float64Array;
  readonly byB: Float64Array;
  readonly byG: Float64Array;

  constructor(
    private readonly targets: Pick<Targets, 'mean' | 'lossMean'>,
    private readonly a: number,
    private readonly b: number,
    private readonly g: number,
  ) {
    this.matrix = targets.mean.slice();
    [this.byA, this.byB, this.byG] = [0, 1, 2].map(() => new Float64Array(targets.mean.length));
  }

  advance(errors: Float64Array): void {
    const { matrix, byA, byB, byG, a, b, g } = this;
    const { mean, lossMean } = this.targets;
    for (let row = 0, cell = 0; row < errors.length; row++) {
      const error = errors[row];
      const loss = 0.25 * (error - Math.abs(error));
      for (let column = 0; column <= row; column++, cell++) {
        const other = errors[column];
        const level = mean[cell];
        const news = (byA[cell] = error * other - level + b * byA[cell]);
        const losses = (byG[cell] = loss * (other - Math.abs(other)) - lossMean[cell] + b * byG[cell]);
        byB[cell] = matrix[cell] - level + b * byB[cell];
        matrix[cell] = level + a * news + g * losses;
      }
    }
  }
}

/** Gives a day's deviance, minus twice its log density, and fills in the derivative of that by each cell of Q. */
type Deviance = (matrix: Float64Array, errors: Float64Array, slopes: Float64Array) => number;

function fullDeviance(size: number): Deviance {
  const correlation = new Correlation(size);
  const { factor, roots, whitened } = correlation;
  // Row i holds column i of the factor's inverse, so that every sum below runs along memory.
  const [columns, solved] = [new Float64Array(size * size), new Float64Array(size)];
  return (matrix, errors, slopes) => {
    let deviance = correlation.factorize(matrix) + correlation.quadratic(errors);
    for (let row = 0, rowStart = 0; row < size; rowStart += ++row) {
      const pivot = factor[rowStart + row];
      let column = 0;
      for (; column + 1 < row; column += 2) {
        const start = column * size;
        let first = factor[rowStart + column] * columns[start + column];
        let second = 0;
        for (let at = column + 1; at < row; at++) {
          const value = factor[rowStart + at];
          first += value * columns[start + at];
          second += value * columns[start + size + at];
        }
        columns[start + row] = -first * pivot;
        columns[start + size + row] = -second * pivot;
      }
      if (column < row)
        columns[column * size + row] = -factor[rowStart + column] * columns[column * size + column] * pivot;
      columns[row * size + row] = pivot;
    }
    for (let row = 0, cell = 0; row < size; row++) {
      const start = row * size;
      let [own, weight] = [0, 0];
      for (let at = row; at < size; at++) {
        own += columns[start + at] * columns[start + at];
        weight += columns[start + at] * whitened[at];
      }
      solved[row] = weight;
      for (let column = 0; column < row; column += 2) {
        const other = column * size;
        let first = 0;
        let second = 0;
        for (let at = row; at < size; at++) {
          const value = columns[start + at];
          first += value * columns[other + at];
          second += value * columns[other + size + at];
        }
        slopes[cell++] = 2 * (first - weight * solved[column]);
        if (column + 1 < row) slopes[cell++] = 2 * (second - weight * solved[column + 1]);
      }
      slopes[cell] = own - weight * weight + (weight * errors[row] * roots[row] - 1) / matrix[cell];
      cell++;
      deviance -= errors[row] * errors[row];
    }
    return deviance;
  };
}

/** The sum over all pairs of assets, divided by the number of pairs that each asset is in. */
function compositeDeviance(size: number): Deviance {
  const [scales, pulls] = [new Float64Array(size), new Float64Array(size)];
  const weight = 1 / (size - 1);
  return (matrix, errors, slopes) => {
    let [deviance, product] = [0, 1];
    for (let row = 0, cell = 0; row < size; row++, cell++) {
      const scale = (scales[row] = 1 / Math.sqrt(matrix[cell + row]));
      const error = errors[row];
      pulls[row] = 0;
      for (let column = 0; column < row; column++, cell++) {
        const both = scale * scales[column];
        const rho = matrix[cell] * both;
        const rest = 1 - rho * rho;
        if (!(rest > 0)) return NaN;
        const [cross, inverseRest] = [error * errors[column], 1 / rest];
        const squares = error * error + errors[column] * errors[column];
        const quadratic = (squares - 2 * rho * cross) * inverseRest;
        const slope = 2 * weight * (rho * (quadratic - 1) - cross) * inverseRest;
        slopes[cell] = slope * both;
        pulls[row] += slope * rho;
        pulls[column] += slope * rho;
        deviance += quadratic - squares;
        if ((product *= rest) > 1e-200) continue;
        deviance += Math.log(product);
        product = 1;
      }
    }
    for (let row = 0, cell = 0; row < size; cell += ++row + 1) slopes[cell] = -0.5 * pulls[row] * scales[row] ** 2;
    return weight * (deviance + Math.log(product));
  };
}

/** What the correlations add to the assets' log-likelihoods, and its gradient by a, b and δ·g. */
export function correlationLikelihood(
  targets: Targets,
  [a, b, scaledG = 0]: readonly number[],
  composite: boolean,
): { loglik: number; gradient: number[] } {
  const size = targets.errors.length;
  const recursion = new Recursion(targets, a, b, scaledG / targets.delta);
  const { matrix, byA, byB, byG } = recursion;
  const [devianceOf, errors, slopes] = [
    (composite ? compositeDeviance : fullDeviance)(size),
    new Float64Array(size),
    triangleOf(size),
  ];
  let [total, alongA, alongB, alongG] = [0, 0, 0, 0];
  for (let day = 0; day < targets.days && !Number.isNaN(total); day++) {
    total += devianceOf(matrix, readRow(errors, targets.errors, day), slopes);
    for (let cell = 0; cell < slopes.length; cell++) {
      alongA += slopes[cell] * byA[cell];
      alongB += slopes[cell] * byB[cell];
      alongG += slopes[cell] * byG[cell];
    }
    recursion.advance(errors);
  }
  return { loglik: -0.5 * total, gradient: [-0.5 * alongA, -0.5 * alongB, (-0.5 * alongG) / targets.delta] };
}
