// Picks the model with the smallest recent loss.
import { inTieOrder, standardizedErrors, type Forecasts, type Panel } from './panel.js';

/** A model's position at each origin, or −1. */
export type Picks = Int32Array;

/** Long sums are built from sums of this many days. Running totals would let one huge loss blur all later ones. */
const STRIDE = 10;

/**
 * For each length, the model whose last so many known losses have the smallest sum. A model is passed over if it
 * has a gap among them, or no forecast now.
 * @param delay the days until the loss of a forecast is known
 * @param lengths in increasing order
 */
export function pickByRecentLoss(
  { models }: Panel,
  { variances }: Forecasts,
  losses: readonly Float64Array[],
  delay: number,
  lengths: readonly number[],
): Picks[] {
  const origins = losses[0].length;
  const picks = lengths.map(() => new Int32Array(origins).fill(-1));
  const lowest = lengths.map(() => new Float64Array(origins).fill(Infinity));
  const [strides, totals] = [new Float64Array(origins), new Float64Array(origins)];
  for (const model of inTieOrder(models)) {
    const loss = losses[model];
    for (let last = STRIDE - 1; last < origins; last++) {
      let total = 0;
      for (let back = 0; back < STRIDE; back++) total += loss[last - back];
      strides[last] = total;
    }
    for (let origin = 0; origin < origins; origin++) totals[origin] = 0 * variances[model][origin];
    let summed = 0;
    lengths.forEach((length, index) => {
      const first = delay + length - 1;
      for (; summed + STRIDE <= length; summed += STRIDE) {
        for (let origin = first; origin < origins; origin++) totals[origin] += strides[origin - delay - summed];
      }
      const [best, pick] = [lowest[index], picks[index]];
      for (let origin = first; origin < origins; origin++) {
        let total = totals[origin];
        for (let back = summed; back < length; back++) total += loss[origin - delay - back];
        if (!(total < best[origin])) continue;
        best[origin] = total;
        pick[origin] = model;
      }
    });
  }
  return picks;
}

/** What SPEC sums: each model's squared standardized one-step errors. */
export const squaredErrors = ({ nextReturns, tomorrow }: Panel): Float64Array[] =>
  tomorrow.variances.map((variances, model) =>
    standardizedErrors(nextReturns, tomorrow.means[model], variances).map((error) => error * error),
  );

/** The values of the picked models. */
export function follow(picks: Picks, values: readonly Float64Array[]): Float64Array {
  const followed = new Float64Array(picks.length);
  for (let origin = 0; origin < picks.length; origin++)
    followed[origin] = picks[origin] < 0 ? NaN : values[picks[origin]][origin];
  return followed;
}

/** The model with the smallest information criterion, among those with a forecast. */
export function pickByCriterion({ models }: Panel, { variances }: Forecasts, criteria: readonly Float64Array[]): Picks {
  const order = inTieOrder(models);
  return new Int32Array(variances[0].length).map((_, origin) => {
    let [best, lowest] = [-1, Infinity];
    for (const model of order) {
      if (!(criteria[model][origin] < lowest && variances[model][origin] > 0)) continue;
      best = model;
      lowest = criteria[model][origin];
    }
    return best;
  });
}
