// The median of a selector's losses. The study compares those of every selector, loss and horizon, and this is several
// times as fast as src/statistics/median.ts. test/select/workspace.test.ts holds the two together.

export function countBelow(values: usize, count: u32, limit: f64): i32 {
  const limits = f64x2.splat(limit);
  const last = values + ((count & ~1) << 3);
  // A true comparison is −1.
  let counts = i64x2.splat(0);
  for (let at = values; at < last; at += 16) counts = i64x2.sub(counts, f64x2.lt(v128.load(at), limits));
  const odd = count % 2 === 1 && load<f64>(last) < limit;
  return i32(i64x2.extract_lane(counts, 0) + i64x2.extract_lane(counts, 1)) + i32(odd);
}

/** Moves to the front the values on one side of the pivot, and counts them. It has no branch to mispredict. */
function keepSide(values: usize, count: u32, pivot: f64, above: bool): u32 {
  const sign: f64 = above ? -1 : 1;
  let kept: u32 = 0;
  for (let at: u32 = 0; at < count; at++) {
    const value = load<f64>(values + (at << 3));
    store<f64>(values + (kept << 3), value);
    kept += u32(sign * value < sign * pivot);
  }
  return kept;
}

function largestBelow(values: usize, count: u32, limit: f64, floor: f64): f64 {
  for (let at: u32 = 0; at < count; at++) {
    const value = load<f64>(values + (at << 3));
    if (value < limit && value > floor) floor = value;
  }
  return floor;
}

/** Of at least one value. The values are overwritten. */
export function median(values: usize, count: u32): f64 {
  const odd = count % 2 === 1;
  let rank = count >> 1;
  // The largest of the values that have been dropped for being too small.
  let floor = -Infinity;
  while (true) {
    const pivot = load<f64>(values + (rank << 3));
    const below = u32(countBelow(values, count, pivot));
    if (rank === below) return odd ? pivot : (largestBelow(values, count, pivot, floor) + pivot) / 2;
    const kept = keepSide(values, count, pivot, rank > below);
    if (rank > below) {
      if (rank < count - kept) return pivot;
      rank -= count - kept;
      floor = pivot;
    }
    count = kept;
  }
}
