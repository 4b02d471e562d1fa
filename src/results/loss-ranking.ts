// Forecasters in order of a criterion, all on the same origins.
import { AVERAGES, countedOrigins, gather, lossesOf, type Criterion, type LossName } from '../evaluate/losses.js';
import {
  chargeLosses,
  countGaps,
  coveredOrigins,
  gapsOf,
  hasEnoughForecasts,
  originsWithOutcome,
} from '../evaluate/sample.js';
import type { Forecaster } from '../select/forecasters.js';
import { breakTie } from '../select/model-set.js';
import type { ComparisonSet } from './comparison.js';

export interface RankedForecaster {
  readonly forecaster: Forecaster;
  readonly losses: Float64Array;
  readonly value: number;
  /** The scored origins from which it has no forecast. */
  readonly gaps: number;
}

export interface LossRanking {
  readonly origins: Int32Array;
  /** The origins that are not scored because no model has a forecast from them. */
  readonly uncovered: number;
  /** Best first. */
  readonly ranked: readonly RankedForecaster[];
  readonly unranked: readonly { readonly forecaster: Forecaster; readonly reason: string }[];
}

export const orNull = (value: number): number | null => (Number.isFinite(value) ? value : null);

/** A forecaster's loss at each origin, with a charge where it has no forecast. */
export const dailyLosses = ({ realized, range }: ComparisonSet, { scored }: Forecaster, loss: LossName): Float64Array =>
  chargeLosses(loss, lossesOf(loss, scored, realized), gapsOf(scored, realized, range), realized);

export function score(
  comparison: ComparisonSet,
  forecaster: Forecaster,
  origins: Int32Array,
  { loss, average }: Criterion,
): Pick<RankedForecaster, 'losses' | 'value'> {
  const losses = gather(dailyLosses(comparison, forecaster, loss), countedOrigins(loss, origins, comparison.realized));
  return { losses, value: AVERAGES[average](losses) };
}

/** The first origin at which every strategy that ever chooses in time to be scored can do so. */
export function firstComparable({ forecasters, realized }: ComparisonSet): number {
  const scored = realized.findLastIndex((value) => !Number.isNaN(value)) + 1;
  return forecasters.reduce((latest, { warmUp }) => (warmUp < scored ? Math.max(latest, warmUp) : latest), 0);
}

export function rankByLoss(comparison: ComparisonSet, criterion: Criterion): LossRanking {
  const first = firstComparable(comparison);
  const known = originsWithOutcome(comparison.realized, first);
  const origins = coveredOrigins(comparison.models, known);
  const ranked: RankedForecaster[] = [];
  const unranked: LossRanking['unranked'][number][] = [];
  for (const forecaster of comparison.forecasters.toSorted(breakTie)) {
    const gaps = countGaps(forecaster.scored, origins);
    const included = hasEnoughForecasts(gaps, origins.length);
    const { losses, value } = score(comparison, forecaster, origins, criterion);
    if (included && Number.isFinite(value)) ranked.push({ forecaster, losses, value, gaps });
    else if (forecaster.warmUp > first) unranked.push({ forecaster, reason: 'the run is too short for it' });
    else if (losses.length === 0) unranked.push({ forecaster, reason: 'no forecast can be scored' });
    else unranked.push({ forecaster, reason: included ? 'its loss overflows' : 'it has no forecast on too many days' });
  }
  return {
    origins: ranked.length > 0 ? origins : new Int32Array(0),
    uncovered: known.length - origins.length,
    ranked: ranked.sort((left, right) => left.value - right.value),
    unranked,
  };
}

/** The best that has a forecast at the origin. */
export const leaderAt = ({ ranked, unranked }: LossRanking, origin: number): Forecaster | undefined =>
  [...ranked, ...unranked].find(({ forecaster }) => forecaster.variances[origin] > 0)?.forecaster;
