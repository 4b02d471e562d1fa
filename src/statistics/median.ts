// Medians in linear time. Each is NaN if there are no values.

let scratch = new Float64Array(0);

/** Hoare's selection. It leaves a copy of the values in `scratch`, with none larger before this rank. */
function valueOfRank(given: ArrayLike<number>, rank: number): number {
  const count = given.length;
  if (count === 0) return NaN;
  if (scratch.length < count) scratch = new Float64Array(count);
  const values = scratch;
  values.set(given);
  for (let low = 0, high = count - 1; low < high;) {
    const pivot = values[rank];
    let [left, right] = [low, high];
    do {
      while (values[left] < pivot) left++;
      while (pivot < values[right]) right--;
      if (left > right) break;
      const held = values[left];
      values[left++] = values[right];
      values[right--] = held;
    } while (left <= right);
    if (right < rank) low = left;
    if (rank < left) high = right;
  }
  return values[rank];
}

/** One of the values themselves: with an even count, the smaller of the two in the middle. */
export const lowerMedian = (values: ArrayLike<number>): number => valueOfRank(values, (values.length - 1) >> 1);

/** With an even count, the larger of the two in the middle. */
export const upperMedian = (values: ArrayLike<number>): number => valueOfRank(values, values.length >> 1);

/**
 * src/select/assembly/median.ts is a faster one for values that lie in WebAssembly's memory.
 * test/select/workspace.test.ts holds the two together.
 */
export function median(values: ArrayLike<number>): number {
  const upper = upperMedian(values);
  if (values.length % 2 === 1) return upper;
  let lower = -Infinity;
  for (let at = 0; at < values.length >> 1; at++) if (scratch[at] > lower) lower = scratch[at];
  return (lower + upper) / 2;
}
