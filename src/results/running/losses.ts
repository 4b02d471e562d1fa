// The default ranking, as totals that later origins can be added to. It gives the order and the bits of `rankByLoss`.
import { QLIKE } from '../../evaluate/losses.js';
import { countGaps, coveredOrigins, hasEnoughForecasts, originsWithOutcome } from '../../evaluate/sample.js';
import type { Forecaster } from '../../select/forecasters.js';
import { breakTie } from '../../select/model-set.js';
import type { Totals } from '../../store/checkpoint.js';
import type { ComparisonSet } from '../comparison.js';
import { dailyLosses, firstComparable, orNull } from '../loss-ranking.js';

export interface LossTotals extends Totals {
  /** The origins that are scored. */
  readonly days: number;
  /** For each forecaster: its loss, or null if that overflows; its days without a forecast; and its latest forecast. */
  readonly each: readonly (readonly [loss: number | null, gaps: number, latest: number | null])[];
}

export const NO_LOSSES: LossTotals = { through: 0, days: 0, each: [] };

/** @param first the origin at which the comparison's arrays begin @param stop the first origin that is left out */
export function addLosses(before: LossTotals, comparison: ComparisonSet, first: number, stop: number): LossTotals {
  const [from, to] = [before.through - first, stop - first];
  if (from === to) return before;
  const known = originsWithOutcome(comparison.realized.subarray(0, to), from || firstComparable(comparison));
  const origins = coveredOrigins(comparison.models, known);
  const each = comparison.forecasters.map((forecaster, at) => {
    const [loss, gaps, latest] = before.each.at(at) ?? [0, 0, null];
    // Its latest forecast may stand in for a missing one, however long ago it was made.
    const scored = from > 0 ? forecaster.scored.slice().fill(latest ?? NaN, 0, from) : forecaster.scored;
    const losses = dailyLosses(comparison, { ...forecaster, scored }, QLIKE.loss);
    let total = loss ?? NaN;
    for (let day = 0; day < origins.length; day++) total += losses[origins[day]];
    const newest = scored.subarray(0, to).findLast((variance) => !Number.isNaN(variance));
    return [orNull(total), gaps + countGaps(scored, origins), newest ?? null] as const;
  });
  return { through: stop, days: before.days + origins.length, each };
}

export interface Placing {
  readonly forecaster: Forecaster;
  /** Null if it is not ranked. */
  readonly qlike: number | null;
}

/** Best first, and then those that are not ranked. */
export function placingsOf({ days, each }: LossTotals, forecasters: readonly Forecaster[]): Placing[] {
  const placings = forecasters
    .map((forecaster, at): Placing => {
      const [loss, gaps] = each.at(at) ?? [null, 0];
      return { forecaster, qlike: loss !== null && hasEnoughForecasts(gaps, days) ? loss / days : null };
    })
    .sort((one, other) => breakTie(one.forecaster, other.forecaster));
  return placings.sort((one, other) => (one.qlike ?? Number.MAX_VALUE) - (other.qlike ?? Number.MAX_VALUE));
}
