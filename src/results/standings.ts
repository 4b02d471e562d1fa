// Contenders in order of a criterion, on the origins that they all cover.
import { AVERAGES, countedOrigins, gather, lossesOf, type Criterion } from '../evaluate/losses.js';
import { commonSample } from '../evaluate/sample.js';
import type { Contender } from '../select/contenders.js';
import { breakTie } from '../select/panel.js';
import type { Field } from './field.js';

export interface Standing {
  readonly contender: Contender;
  readonly losses: Float64Array;
  readonly value: number;
}

export interface Standings {
  readonly origins: Int32Array;
  /** Best first. */
  readonly ranked: readonly Standing[];
  readonly unranked: readonly { readonly contender: Contender; readonly reason: string }[];
}

export const orNull = (value: number): number | null => (Number.isFinite(value) ? value : null);

export function score(
  { scored }: Contender,
  realized: Float64Array,
  origins: Int32Array,
  { loss, average }: Criterion,
): Omit<Standing, 'contender'> {
  const losses = gather(lossesOf(loss, scored, realized), countedOrigins(loss, origins, realized));
  return { losses, value: AVERAGES[average](losses) };
}

/** The first origin at which every strategy that ever chooses in time to be scored can do so. */
export function firstComparable({ contenders, realized }: Field): number {
  const scored = realized.findLastIndex((value) => !Number.isNaN(value)) + 1;
  return contenders.reduce((latest, { warmUp }) => (warmUp < scored ? Math.max(latest, warmUp) : latest), 0);
}

export function standingsOf(field: Field, criterion: Criterion): Standings {
  const { contenders, realized } = field;
  const first = firstComparable(field);
  const { origins, included } = commonSample(
    contenders.map(({ variances }) => variances),
    realized,
    first,
  );
  const ranked: Standing[] = [];
  const unranked: Standings['unranked'][number][] = [];
  const scored = [...contenders.entries()].sort(([, left], [, right]) => breakTie(left, right));
  for (const [index, contender] of scored) {
    const { losses, value } = score(contender, realized, origins, criterion);
    if (included[index] && Number.isFinite(value)) ranked.push({ contender, losses, value });
    else if (contender.warmUp > first) unranked.push({ contender, reason: 'the run is too short for it' });
    else if (losses.length === 0) unranked.push({ contender, reason: 'no forecast can be scored' });
    else
      unranked.push({
        contender,
        reason: included[index] ? 'its loss overflows' : 'it has no forecast on too many days',
      });
  }
  return { origins, ranked: ranked.sort((left, right) => left.value - right.value), unranked };
}

/** The best that has a forecast at the origin. */
export const leaderAt = ({ ranked, unranked }: Standings, origin: number): Contender | undefined =>
  [...ranked, ...unranked].find(({ contender }) => contender.variances[origin] > 0)?.contender;
