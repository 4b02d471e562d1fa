// Picks the model with the smallest recent loss.
import { inTieOrder, standardizedErrors, type Forecasts, type Panel } from './panel.js';

/** A model's position at each origin, or −1. */
export type Picks = Int32Array;

/** Long sums are built from sums of this many days. Running totals would let one huge loss blur all later ones. */
const STRIDE = 10;

/** The sum of the `STRIDE` losses that end at each day. */
function fillStrides(strides: Float64Array, loss: Float64Array): void {
  for (let last = 4; last < loss.length; last++)
    strides[last] = loss[last] + loss[last - 1] + (loss[last - 2] + loss[last - 3]) + loss[last - 4];
  for (let last = loss.length - 1; last >= STRIDE - 1; last--) strides[last] += strides[last - 5];
}

/** Adds to each total the value `back` days before it, and gives the model each origin at which it is then lowest. */
function addAndCompare(
  totals: Float64Array,
  values: Float64Array,
  back: number,
  { first, lowest, picks }: Race,
  model: number,
): void {
  for (let origin = first, stop = totals.length; origin < stop; origin++) {
    const total = (totals[origin] += values[origin - back]);
    if (!(total < lowest[origin])) continue;
    lowest[origin] = total;
    picks[origin] = model;
  }
}

function add(totals: Float64Array, values: Float64Array, back: number, first: number): void {
  for (let origin = first, stop = totals.length; origin < stop; origin++) totals[origin] += values[origin - back];
}

/** The best so far for one length. */
interface Race {
  readonly length: number;
  readonly first: number;
  readonly lowest: Float64Array;
  readonly picks: Picks;
}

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
  const races = lengths.map((length): Race => ({
    length,
    first: delay + length - 1,
    lowest: new Float64Array(origins).fill(Infinity),
    picks: new Int32Array(origins).fill(-1),
  }));
  const [strides, totals, partial] = [0, 1, 2].map(() => new Float64Array(origins));
  for (const model of inTieOrder(models)) {
    const [loss, now] = [losses[model], variances[model]];
    fillStrides(strides, loss);
    for (let origin = 0; origin < origins; origin++) totals[origin] = 0 * now[origin];
    let summed = 0;
    for (const race of races) {
      const { length, first } = race;
      if (first >= origins) break;
      for (; summed + STRIDE < length; summed += STRIDE) add(totals, strides, delay + summed, first);
      if (summed + STRIDE === length) {
        addAndCompare(totals, strides, delay + summed, race, model);
        summed = length;
        continue;
      }
      partial.set(totals);
      for (let back = summed; back < length - 1; back++) add(partial, loss, delay + back, first);
      addAndCompare(partial, loss, delay + length - 1, race, model);
    }
  }
  return races.map(({ picks }) => picks);
}

/** What SPEC sums: each model's squared standardized one-step errors. */
export const squaredErrors = ({ nextReturns, tomorrow }: Panel): Float64Array[] =>
  tomorrow.variances.map((variances, model) =>
    standardizedErrors(nextReturns, tomorrow.means[model], variances).map((error) => error * error),
  );

/** The model with the smallest information criterion, among those with a forecast. */
export function pickByCriterion({ models }: Panel, { variances }: Forecasts, criteria: readonly Float64Array[]): Picks {
  const origins = variances[0].length;
  const [picks, lowest] = [new Int32Array(origins).fill(-1), new Float64Array(origins).fill(Infinity)];
  for (const model of inTieOrder(models)) {
    const [criterion, now] = [criteria[model], variances[model]];
    for (let origin = 0; origin < origins; origin++) {
      if (!(criterion[origin] < lowest[origin] && now[origin] > 0)) continue;
      lowest[origin] = criterion[origin];
      picks[origin] = model;
    }
  }
  return picks;
}
