// Least squares from sums of cross products, which neighbouring windows mostly share.
import { factorizeOrBlame, packed, solveFactorized, zeros } from '../../statistics/linear-algebra.js';
import { findForecastFault } from '../../fit/soundness.js';
import type { Variables } from './regressions.js';

/** The cross products of yesterday's regressors and, last, today's target: a lower triangle. */
export const emptyProducts = ({ regressors }: Variables): number[] => zeros(packed(regressors.length + 1, 0));

/** Adds the days from `first` up to `stop` as targets. */
export function addDays(
  products: number[],
  { logVariance, regressors }: Variables,
  first: number,
  stop: number,
): number[] {
  const size = regressors.length;
  const row = zeros(size + 1);
  for (let day = first; day < stop; day++) {
    for (let column = 0, cell = 0; column <= size; column++) {
      const value = (row[column] = column < size ? regressors[column][day - 1] : logVariance[day]);
      for (let other = 0; other <= column; other++) products[cell++] += value * row[other];
    }
  }
  return products;
}

export interface LeastSquares {
  readonly coefficients: number[];
  /** The mean squared residual, and the Gaussian log-likelihood of the log variances. */
  readonly errorVariance: number;
  readonly loglik: number;
}

/** Overwrites `products`. */
export function solveProducts(products: number[], names: readonly string[]): LeastSquares | string {
  const size = names.length;
  const count = products[0];
  const coefficients = products.slice(packed(size, 0), packed(size, size));
  const dependent = factorizeOrBlame(products, size + 1);
  if (dependent === size) return 'the regression fits exactly in this window';
  if (dependent >= 0)
    return `the regressor ${names[dependent]} is constant, or collinear with earlier ones, in this window`;
  solveFactorized(products, size, coefficients);
  const errorVariance = products[packed(size, size)] ** 2 / count;
  return { coefficients, errorVariance, loglik: -0.5 * count * (Math.log(2 * Math.PI * errorVariance) + 1) };
}

/** The fitted log variance of the day after `origin`. */
export const predict = ({ regressors }: Variables, coefficients: readonly number[], origin: number): number =>
  coefficients.reduce((total, coefficient, column) => total + coefficient * regressors[column][origin], 0);

/** Holds a forecast to the same limits as any other, with the window's geometric mean as its level. */
export function findPredictionFault(
  { logVariance }: Variables,
  prediction: number,
  start: number,
  origin: number,
): string | undefined {
  let [total, peak] = [0, -Infinity];
  for (let day = start; day <= origin; day++) {
    total += logVariance[day];
    if (logVariance[day] > peak) peak = logVariance[day];
  }
  const level = total / (origin - start + 1);
  return findForecastFault(0, Math.exp(prediction - level), Math.exp(peak - level));
}
