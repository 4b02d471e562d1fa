// Contenders in order of a criterion, all on the same origins.
import { AVERAGES, countedOrigins, gather, lossesOf, type Criterion, type LossName } from '../evaluate/losses.js';
import {
  chargeLosses,
  countGaps,
  coveredOrigins,
  gapsOf,
  hasEnoughForecasts,
  originsWithOutcome,
} from '../evaluate/sample.js';
import type { Contender } from '../select/forecasters.js';
import { breakTie } from '../select/panel.js';
import type { Field } from './comparison.js';

export interface Standing {
  readonly contender: Contender;
  readonly losses: Float64Array;
  readonly value: number;
  /** The scored origins from which it has no forecast. */
  readonly gaps: number;
}

export interface Standings {
  readonly origins: Int32Array;
  /** The origins that are not scored because no model has a forecast from them. */
  readonly uncovered: number;
  /** Best first. */
  readonly ranked: readonly Standing[];
  readonly unranked: readonly { readonly contender: Contender; readonly reason: string }[];
}

export const orNull = (value: number): number | null => (Number.isFinite(value) ? value : null);

/** A contender's loss at each origin, with a charge where it has no forecast. */
export const dailyLosses = ({ realized, range }: Field, { scored }: Contender, loss: LossName): Float64Array =>
  chargeLosses(loss, lossesOf(loss, scored, realized), gapsOf(scored, realized, range), realized);

export function score(
  field: Field,
  contender: Contender,
  origins: Int32Array,
  { loss, average }: Criterion,
): Pick<Standing, 'losses' | 'value'> {
  const losses = gather(dailyLosses(field, contender, loss), countedOrigins(loss, origins, field.realized));
  return { losses, value: AVERAGES[average](losses) };
}

/** The first origin at which every strategy that ever chooses in time to be scored can do so. */
export function firstComparable({ contenders, realized }: Field): number {
  const scored = realized.findLastIndex((value) => !Number.isNaN(value)) + 1;
  return contenders.reduce((latest, { warmUp }) => (warmUp < scored ? Math.max(latest, warmUp) : latest), 0);
}

export function standingsOf(field: Field, criterion: Criterion): Standings {
  const first = firstComparable(field);
  const known = originsWithOutcome(field.realized, first);
  const origins = coveredOrigins(field.models, known);
  const ranked: Standing[] = [];
  const unranked: Standings['unranked'][number][] = [];
  for (const contender of field.contenders.toSorted(breakTie)) {
    const gaps = countGaps(contender.scored, origins);
    const included = hasEnoughForecasts(gaps, origins.length);
    const { losses, value } = score(field, contender, origins, criterion);
    if (included && Number.isFinite(value)) ranked.push({ contender, losses, value, gaps });
    else if (contender.warmUp > first) unranked.push({ contender, reason: 'the run is too short for it' });
    else if (losses.length === 0) unranked.push({ contender, reason: 'no forecast can be scored' });
    else unranked.push({ contender, reason: included ? 'its loss overflows' : 'it has no forecast on too many days' });
  }
  return {
    origins: ranked.length > 0 ? origins : new Int32Array(0),
    uncovered: known.length - origins.length,
    ranked: ranked.sort((left, right) => left.value - right.value),
    unranked,
  };
}

/** The best that has a forecast at the origin. */
export const leaderAt = ({ ranked, unranked }: Standings, origin: number): Contender | undefined =>
  [...ranked, ...unranked].find(({ contender }) => contender.variances[origin] > 0)?.contender;
