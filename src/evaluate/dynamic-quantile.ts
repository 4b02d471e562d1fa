import { chiSquareSurvival } from '../statistics/chi-square.js';
import { dot, removeProjection } from '../statistics/linear-algebra.js';
import { magnitude } from '../statistics/sums.js';
import type { TestResult } from './result.js';

const LAGS = 4;
/** A regressor is collinear when the others leave less than this share of its size. */
const RANK_TOLERANCE = 1e-9;

/** Extends an orthogonal basis to span the columns too, by modified Gram-Schmidt. */
function extendBasis(start: readonly Float64Array[], columns: readonly Float64Array[]): Float64Array[] {
  const basis = [...start];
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
 * Value-at-Risk. Its distribution tends to χ² with the regressors' rank. Null unless days outnumber regressors.
 */
export function dynamicQuantile(
  hits: ArrayLike<number>,
  valuesAtRisk: ArrayLike<number>,
  level: number,
): TestResult | null {
  const rows = hits.length - LAGS;
  if (rows <= LAGS + 2) return null;
  const allHits = new Float64Array(hits);
  const lagged = Array.from({ length: LAGS }, (_, start) => allHits.subarray(start, start + rows));
  const hitBasis = extendBasis([new Float64Array(rows).fill(1)], lagged);
  const basis = extendBasis(hitBasis, [new Float64Array(valuesAtRisk).subarray(LAGS)]);
  const surprises = allHits.subarray(LAGS).map((hit) => hit - level);
  const explained = basis.reduce((total, column) => total + dot(surprises, column) ** 2 / dot(column, column), 0);
  const hitVariance = level * (1 - level);
  const statistic = explained / hitVariance;

  // Each lag counts pairs of hits, which are too rare to be normal: by χ² alone, one chance pair rejects a 1% VaR.
  // To first order a lag adds kurtosis²/rows to the variance, 2·rank, and Satterthwaite's scaled χ² matches that.
  const kurtosis = 1 / hitVariance - 3;
  const scale = 1 + ((hitBasis.length - 1) * kurtosis ** 2) / (rows * 2 * basis.length);
  return { statistic, pValue: chiSquareSurvival(statistic / scale, basis.length / scale) };
}
