import { dot } from './linear-algebra.js';
import { magnitude, mean } from './sums.js';

/** The sample autocorrelations at lags 1 to `lags`, or null for constant values, which have none. */
export function autocorrelations(values: ArrayLike<number>, lags: number): number[] | null {
  // Measured from the first value, a constant is exactly zero; its mean would leave a rounding error.
  const offsets = Float64Array.from(values, (value) => value - values[0]);
  const size = magnitude(offsets);
  if (size === 0) return null;

  // Scaling keeps the products in range for values of any size.
  const centre = mean(offsets);
  const deviations = offsets.map((offset) => (offset - centre) / size);
  const sumOfProducts = (lag: number): number => dot(deviations.subarray(lag), deviations);
  const sumOfSquares = sumOfProducts(0);
  return Array.from({ length: lags }, (_, index) => sumOfProducts(index + 1) / sumOfSquares);
}
