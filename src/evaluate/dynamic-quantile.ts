import { dot, magnitude, removeProjection } from '../statistics/sums.js';
import { chiSquareResult, type TestResult } from './result.js';

const LAGS = 4;
/** A regressor is collinear when the others leave less than this share of its size. */
const RANK_TOLERANCE = 1e-9;

/** An orthogonal basis of the columns' span, by modified Gram-Schmidt. */
function orthogonalBasis(columns: readonly Float64Array[]): Float64Array[] {
  const basis: Float64Array[] = [];
  for (const column of columns) {
    const size = magnitude(column);
    if (size === 0) continue;
    const remainder = column.slice();
    for (let row = 0; row < remainder.length; row++) remainder[row] /= size;
    for (const direction of basis) removeProjection(remainder, direction);
    if (magnitude(remainder) > RANK_TOLERANCE) basis.push(remainder);
  }
  return basis;
}

/**
 * Engle and Manganelli's test that hit − level cannot be predicted from a constant, four earlier hits and the day's
 * Value-at-Risk. The degrees of freedom are the regressors' rank. Null unless days outnumber regressors.
 */
export function dynamicQuantile(
  hits: ArrayLike<number>,
  valuesAtRisk: ArrayLike<number>,
  level: number,
): TestResult | null {
  const rows = hits.length - LAGS;
  if (rows <= LAGS + 2) return null;
  const allHits = new Float64Array(hits);
  const basis = orthogonalBasis([
    new Float64Array(rows).fill(1),
    ...Array.from({ length: LAGS }, (_, start) => allHits.subarray(start, start + rows)),
    new Float64Array(valuesAtRisk).subarray(LAGS),
  ]);
  const surprises = allHits.subarray(LAGS).map((hit) => hit - level);
  const explained = basis.reduce((total, column) => total + dot(surprises, column) ** 2 / dot(column, column), 0);
  return chiSquareResult(explained / (level * (1 - level)), basis.length);
}
