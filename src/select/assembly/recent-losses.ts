// Sums one model's recent losses, and compares them with the lowest so far. Each lane is an origin.

const DOUBLE: usize = 8;
const INTEGER: usize = 4;
const VECTOR: usize = 16;

/** Two vectors of them. The host rounds its rows up to a multiple. */
export const ORIGINS_AT_ONCE: usize = (2 * VECTOR) / DOUBLE;

/** Long sums are built from sums of this many days. Running totals would let one huge loss blur all later ones. */
const STRIDE: usize = 10;

function sumOfFive(last: usize): v128 {
  const near = f64x2.add(v128.load(last), v128.load(last - DOUBLE));
  const far = f64x2.add(v128.load(last - 2 * DOUBLE), v128.load(last - 3 * DOUBLE));
  return f64x2.add(f64x2.add(near, far), v128.load(last - 4 * DOUBLE));
}

/** The sum of the `STRIDE` losses that end at each day. The first few days are left as they are. */
export function fillStrides(strides: usize, losses: usize, days: usize): void {
  for (let at = (STRIDE - 1) * DOUBLE; at < days * DOUBLE; at += VECTOR)
    v128.store(strides + at, f64x2.add(sumOfFive(losses + at), sumOfFive(losses + at - 5 * DOUBLE)));
}

/**
 * Gives the model each origin at which its sum is the lowest so far, for each length.
 * `losses` and `strides` point at what is last known at the first origin, and have NaN as far back as is read.
 * `lowest` and `picks` have a row of origins for each length.
 */
export function updatePicks(
  model: i32,
  origins: usize,
  forecasts: usize,
  losses: usize,
  strides: usize,
  lengths: usize,
  lengthCount: usize,
  lowest: usize,
  picks: usize,
): void {
  for (let origin: usize = 0; origin < origins; origin += ORIGINS_AT_ONCE) {
    const at = origin * DOUBLE;
    // NaN where there is no forecast.
    let firstTotal = f64x2.mul(f64x2.splat(0), v128.load(forecasts + at));
    let secondTotal = f64x2.mul(f64x2.splat(0), v128.load(forecasts + at, VECTOR));
    let summed: usize = 0;
    for (let row: usize = 0, cell = origin; row < lengthCount; row++, cell += origins) {
      const length = load<u32>(lengths + row * INTEGER) as usize;
      for (; summed + STRIDE <= length; summed += STRIDE) {
        firstTotal = f64x2.add(firstTotal, v128.load(strides + at - summed * DOUBLE));
        secondTotal = f64x2.add(secondTotal, v128.load(strides + at - summed * DOUBLE, VECTOR));
      }
      let first = firstTotal;
      let second = secondTotal;
      for (let back = summed; back < length; back++) {
        first = f64x2.add(first, v128.load(losses + at - back * DOUBLE));
        second = f64x2.add(second, v128.load(losses + at - back * DOUBLE, VECTOR));
      }
      const best = lowest + cell * DOUBLE;
      const firstBest = v128.load(best);
      const secondBest = v128.load(best, VECTOR);
      const firstWins = f64x2.lt(first, firstBest);
      const secondWins = f64x2.lt(second, secondBest);
      if (!v128.any_true(v128.or(firstWins, secondWins))) continue;
      v128.store(best, f64x2.pmin(firstBest, first));
      v128.store(best, f64x2.pmin(secondBest, second), VECTOR);
      const pick = picks + cell * INTEGER;
      const wins = i32x4.shuffle(firstWins, secondWins, 0, 2, 4, 6);
      v128.store(pick, v128.bitselect(i32x4.splat(model), v128.load(pick), wins));
    }
  }
}
