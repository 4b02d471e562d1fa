// Picks the model with the smallest recent loss.
import { inTieOrder, standardizedErrors, type Forecasts, type ModelSet } from './model-set.js';
import { openWorkspace, paddedOrigins } from './workspace.js';

/** A model's position at each origin, or −1. */
export type Picks = Int32Array;

/**
 * For each length, the model whose last so many known losses have the smallest sum. A model is passed over if it
 * has a gap among them, or no forecast now.
 * @param delay the days until the loss of a forecast is known
 * @param lengths in increasing order
 */
export function pickByRecentLoss(
  { models }: ModelSet,
  { variances }: Forecasts,
  losses: readonly Float64Array[],
  delay: number,
  lengths: readonly number[],
): Picks[] {
  const origins = losses[0].length;
  const reachable = lengths.filter((length) => delay + length <= origins);
  // Gaps before the first loss keep a model out until it has enough of them.
  const lead = delay + (reachable.at(-1) ?? 0);
  const span = paddedOrigins(origins);
  const cells = reachable.length * span;
  const { routines, doubles, integers } = openWorkspace(
    [span, lead + span, lead + span, cells],
    [reachable.length, cells],
  );
  const [[now, loss, strides, lowest], [rowLengths, picks]] = [doubles, integers];
  for (const values of [now, loss, strides]) values.fill(NaN);
  lowest.fill(Infinity);
  rowLengths.set(reachable);
  picks.fill(-1);
  const [knownLoss, knownStride] = [loss, strides].map((values) => values.subarray(lead - delay).byteOffset);
  for (const model of inTieOrder(models)) {
    now.set(variances[model]);
    loss.set(losses[model], lead);
    routines.fillStrides(strides.byteOffset, loss.byteOffset, loss.length);
    routines.updatePicks(
      model,
      span,
      now.byteOffset,
      knownLoss,
      knownStride,
      rowLengths.byteOffset,
      rowLengths.length,
      lowest.byteOffset,
      picks.byteOffset,
    );
  }
  return lengths.map((_, row) =>
    row < reachable.length ? picks.slice(row * span, row * span + origins) : new Int32Array(origins).fill(-1),
  );
}

/** What SPEC sums: each model's squared standardized one-step errors. */
export const squaredErrors = ({ nextReturns, tomorrow }: ModelSet): Float64Array[] =>
  tomorrow.variances.map((variances, model) => {
    const errors = standardizedErrors(nextReturns, tomorrow.means[model], variances);
    for (let origin = 0; origin < errors.length; origin++) errors[origin] *= errors[origin];
    return errors;
  });

/** The model with the smallest information criterion, among those with a forecast. */
export function pickByCriterion(
  { models }: ModelSet,
  { variances }: Forecasts,
  criteria: readonly Float64Array[],
): Picks {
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
