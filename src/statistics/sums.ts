export function sum(values: ArrayLike<number>): number {
  let total = 0;
  for (let index = 0; index < values.length; index++) total += values[index];
  return total;
}

export const mean = (values: ArrayLike<number>): number => sum(values) / values.length;

/** The largest absolute value. Dividing by it keeps squares in range for values of any size. */
export function magnitude(values: ArrayLike<number>): number {
  let largest = 0;
  for (let index = 0; index < values.length; index++) largest = Math.max(largest, Math.abs(values[index]));
  return largest;
}
