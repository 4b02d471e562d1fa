export function sum(values: ArrayLike<number>): number {
  let total = 0;
  for (let index = 0; index < values.length; index++) total += values[index];
  return total;
}

export const mean = (values: ArrayLike<number>): number => sum(values) / values.length;

export function dot(first: ArrayLike<number>, second: ArrayLike<number>): number {
  let total = 0;
  for (let index = 0; index < first.length; index++) total += first[index] * second[index];
  return total;
}

/** The largest absolute value. Dividing by it keeps squares in range for values of any size. */
export function magnitude(values: ArrayLike<number>): number {
  let largest = 0;
  for (let index = 0; index < values.length; index++) largest = Math.max(largest, Math.abs(values[index]));
  return largest;
}

/** Removes from `values`, in place, their projection on `direction`. */
export function removeProjection(values: Float64Array, direction: Float64Array): void {
  const slope = dot(values, direction) / dot(direction, direction);
  for (let index = 0; index < values.length; index++) values[index] -= slope * direction[index];
}
