// Sorting in linear time, for values that are spread like residuals: into as many buckets as values, and then by insertion.

/** Of the mean distance from the mean. The buckets span this on each side, and the outer two take what is beyond. */
const REACH: f64 = 5;
/** Past so many pairs in a bucket for each value, which ties or an outlier can cause, insertion is no longer the faster. */
const MOST_PAIRS: f64 = 40;
/** So many values place the buckets well enough. */
const MOST_JUDGED: u32 = 500;

function insertionSort(values: usize, count: u32): void {
  for (let next = values + 8; next < values + (count << 3); next += 8) {
    const value = load<f64>(next);
    let at = next;
    for (; at > values && load<f64>(at - 8) > value; at -= 8) store<f64>(at, load<f64>(at - 8));
    store<f64>(at, value);
  }
}

/**
 * Writes finite values, each times `factor`, into `sorted`. False if they are too crowded, and have been left unsorted.
 * @param buckets and `firsts` are room for an integer for each value, and for one more
 */
export function sortSpread(values: usize, count: u32, factor: f64, sorted: usize, buckets: usize, firsts: usize): bool {
  const size = f64(count);
  const step = 1 + count / MOST_JUDGED;
  const judged = ceil(size / f64(step));
  let total: f64 = 0;
  let distance: f64 = 0;
  for (let at: u32 = 0; at < count; at += step) total += load<f64>(values + (at << 3));
  const mean = total / judged;
  for (let at: u32 = 0; at < count; at += step) distance += abs(load<f64>(values + (at << 3)) - mean);
  const slope = copysign((size * judged) / (2 * REACH * distance), factor);

  const last = i32x4.splat(count - 1);
  // With an odd count, the last pair's second is of no value, and is never read.
  for (let at: u32 = 0; at < count; at += 2) {
    const deviations = f64x2.sub(v128.load(values + (at << 3)), f64x2.splat(mean));
    // The conversion saturates, and takes NaN to zero.
    const places = i32x4.trunc_sat_f64x2_s_zero(
      f64x2.add(f64x2.mul(f64x2.splat(slope), deviations), f64x2.splat(size / 2)),
    );
    v128.store64_lane(buckets + (at << 2), i32x4.shl(i32x4.min_s(i32x4.max_s(places, i32x4.splat(0)), last), 2), 0);
  }
  memory.fill(firsts, 0, (count + 1) << 2);
  for (let at: u32 = 0; at < count; at++) {
    const bucket = load<u32>(buckets + (at << 2));
    store<u32>(firsts + bucket, load<u32>(firsts + bucket, 4) + 1, 4);
  }
  let pairs: u64 = 0;
  for (let at = firsts + 4, before: u32 = 0; at <= firsts + (count << 2); at += 4) {
    const own = load<u32>(at);
    pairs += u64(own) * u64(own);
    store<u32>(at, (before += own));
  }
  for (let at: u32 = 0; at < count; at++) {
    const first = firsts + load<u32>(buckets + (at << 2));
    const place = load<u32>(first);
    store<u32>(first, place + 1);
    store<f64>(sorted + (place << 3), factor * load<f64>(values + (at << 3)));
  }
  if (f64(pairs) > MOST_PAIRS * size) return false;
  insertionSort(sorted, count);
  return true;
}
