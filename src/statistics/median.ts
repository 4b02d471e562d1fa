let scratch = new Float64Array(0);

/** Hoare's selection: moves the value of this rank into its place, with none larger before it. */
function select(values: Float64Array, count: number, rank: number): number {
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

/** In linear time. NaN if there are no values. */
export function median(values: Float64Array): number {
  const count = values.length;
  if (count === 0) return NaN;
  if (scratch.length < count) scratch = new Float64Array(count);
  scratch.set(values);
  const middle = count >> 1;
  const upper = select(scratch, count, middle);
  if (count % 2 === 1) return upper;
  let lower = -Infinity;
  for (let at = 0; at < middle; at++) if (scratch[at] > lower) lower = scratch[at];
  return (lower + upper) / 2;
}

/** One of the values themselves: with an even count, the larger of the two in the middle. */
export const upperMedian = (values: readonly number[]): number =>
  values.toSorted((left, right) => left - right)[values.length >> 1];
