// Standard errors of a regression's coefficients and of its error variance.
import { Matrix } from 'ml-matrix';
import { raise } from '../../../kernels/raise.js';
import { deviationsOf, invert } from '../../fit/standard-errors.js';
import type { Estimate } from '../estimate.js';

/** Newey and West's rule of thumb. */
const bandwidth = (count: number): number => Math.floor(4 * raise(count / 100, 2 / 9));

/** `hessian` is the classical kind, and `robust` White's. @param rows the regressors of each observation */
export function regressionErrors(
  rows: readonly number[][],
  residuals: Float64Array,
  variance: number,
): Estimate['errors'] {
  const [count, size] = [rows.length, rows[0].length];
  const design = new Matrix(rows);
  const curvature = Matrix.zeros(size + 1, size + 1).setSubMatrix(design.transpose().mmul(design).div(variance), 0, 0);
  const bread = invert(curvature.set(size, size, count / (2 * variance ** 2)));
  const scores = new Matrix(
    rows.map((row, at) => [
      ...row.map((value) => (value * residuals[at]) / variance),
      (residuals[at] ** 2 / variance - 1) / (2 * variance),
    ]),
  );
  const products = (lag: number): Matrix =>
    scores
      .subMatrix(lag, count - 1, 0, size)
      .transpose()
      .mmul(scores.subMatrix(0, count - 1 - lag, 0, size));
  const longRun = products(0);
  for (let lag = 1, lags = bandwidth(count); lag <= lags; lag++) {
    const weighted = products(lag).mul(1 - lag / (lags + 1));
    longRun.add(weighted).add(weighted.transpose());
  }
  const sandwich = (meat: Matrix): number[] | null => deviationsOf(bread && bread.mmul(meat).mmul(bread));
  return {
    hessian: deviationsOf(bread),
    opg: deviationsOf(invert(products(0))),
    robust: sandwich(products(0)),
    neweyWest: sandwich(longRun),
  };
}
