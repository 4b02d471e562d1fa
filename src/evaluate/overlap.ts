// Tests of a VaR over several days that is forecast every day. Its periods overlap, so one bad day violates several in a row.
import { normalDistribution } from '../statistics/distributions.js';
import { sum } from '../statistics/sums.js';
import { kupiec, zTest } from './coverage.js';
import { chiSquareResult, normalResult, type TestResult } from './result.js';

/** Of the midpoint rule. The integrand is smooth, and the result is needed to two digits. */
const STEPS = 32;

/** What the overlap multiplies the variance of the count of violations by, if returns are independent and normal. */
function normalInflation(level: number, horizon: number): number {
  const square = normalDistribution.quantile(level) ** 2;
  let covariances = 0;
  for (let lag = 1; lag < horizon; lag++) {
    // Plackett's (1954) integral for the covariance of two violations.
    const step = Math.asin(1 - lag / horizon) / STEPS;
    for (let at = 0.5; at < STEPS; at++)
      covariances += (step * Math.exp(-square / (1 + Math.sin(at * step)))) / (2 * Math.PI);
  }
  return 1 + (2 * covariances) / (level * (1 - level));
}

/** The same, as the violations themselves show it. Fat tails raise it, as a single day then violates every period that holds it. */
function observedInflation(hits: ArrayLike<number>, horizon: number): number {
  const violations = sum(hits);
  let pairs = 0;
  for (let day = 0; day < hits.length; day++)
    for (let lag = 1; hits[day] && lag < horizon && lag <= day; lag++) pairs += hits[day - lag];
  const rate = violations / hits.length;
  return rate > 0 && rate < 1 ? (1 + (2 * pairs) / violations - (2 * horizon - 1) * rate) / (1 - rate) : 1;
}

/** Kupiec's test and the z test of all the periods, with that variance. A few violations understate it, so the normal one is its least. */
export function overlappingRateTests(
  hits: ArrayLike<number>,
  level: number,
  horizon: number,
): Record<'kupiec' | 'z', TestResult | null> {
  const [ratio, z] = [kupiec(hits, level), zTest(hits, level)];
  if (horizon === 1 || !ratio || !z) return { kupiec: ratio, z };
  const inflation = Math.max(normalInflation(level, horizon), observedInflation(hits, horizon));
  return {
    kupiec: chiSquareResult(ratio.statistic / inflation, 1),
    z: normalResult(z.statistic / Math.sqrt(inflation)),
  };
}

/**
 * Any other test, after Diebold, Gunther and Tay (1998). Every horizon-th period makes a series with no overlap, and
 * there are as many such series. The smallest of their p-values is multiplied by that number, which errs towards passing.
 * @param test is given the places, among the origins, of one such series
 */
export function withoutOverlap(
  origins: Int32Array,
  horizon: number,
  test: (places: Int32Array) => TestResult | null,
): TestResult | null {
  const places = origins.map((_, at) => at);
  if (horizon === 1) return test(places);
  const results = Array.from({ length: horizon }, (_, phase) =>
    test(places.filter((at) => origins[at] % horizon === phase)),
  ).filter((result) => result !== null);
  if (results.length === 0) return null;
  const { statistic, pValue } = results.reduce((least, result) => (result.pValue < least.pValue ? result : least));
  return { statistic, pValue: Math.min(1, horizon * pValue) };
}
