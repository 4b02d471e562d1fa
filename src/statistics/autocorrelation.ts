/** The sample autocorrelations at lags 1 to `lags`, or null for constant values, which have none. */
export function autocorrelations(values: ArrayLike<number>, lags: number): number[] | null {
  // Measured from the first value, a constant is exactly zero; its mean would leave a rounding error.
  const offsets = Float64Array.from(values, (value) => value - values[0]);
  const size = offsets.reduce((largest, offset) => Math.max(largest, Math.abs(offset)), 0);
  if (size === 0) return null;

  // Scaling keeps the products in range for values of any size.
  const mean = offsets.reduce((sum, offset) => sum + offset, 0) / offsets.length;
  const deviations = offsets.map((offset) => (offset - mean) / size);
  const sumOfProducts = (lag: number): number =>
    deviations.subarray(lag).reduce((sum, deviation, index) => sum + deviation * deviations[index], 0);
  const sumOfSquares = sumOfProducts(0);
  return Array.from({ length: lags }, (_, index) => sumOfProducts(index + 1) / sumOfSquares);
}
