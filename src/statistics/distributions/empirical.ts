// The distribution of a sample: a window's residuals, or the sums of simulated paths.
import { countUpTo } from '../samples.js';
import { sum } from '../sums.js';
import type { Distribution } from './distribution.js';

/** The value at a place, counted from one, between sorted values. */
export function valueAtPlace(sorted: Float64Array, place: number): number {
  if (place <= 1 || place >= sorted.length) return sorted[place <= 1 ? 0 : sorted.length - 1];
  const below = Math.floor(place);
  return sorted[below - 1] + (place - below) * (sorted[below] - sorted[below - 1]);
}

/** The inverse of that, and the last such place among equal values. It is 0 below them all, and n + 1 from the last. */
export function placeOf(sorted: Float64Array, value: number): number {
  const count = countUpTo(sorted, value);
  if (count === 0 || count === sorted.length) return count === 0 ? 0 : count + 1;
  return count + (value - sorted[count - 1]) / (sorted[count] - sorted[count - 1]);
}

/** The smallest level that so many values have a quantile for. */
export const leastLevelOf = (count: number): number => 1 / (count + 1);

/** A new draw falls below the k-th of n values with probability k/(n + 1), so that is the level of that value. */
export function empiricalDistribution(sorted: Float64Array): Distribution {
  const { length } = sorted;
  return {
    values: sorted,
    cdf: (z) => placeOf(sorted, z) / (length + 1),
    quantile: (p) => valueAtPlace(sorted, p * (length + 1)),
    partialMean: (z) => sum(sorted.subarray(0, countUpTo(sorted, z))) / length,
  };
}
