// What an update gives back.
import type { Skipped } from '../data/series.js';
import { checksOf, nightOf } from '../results/alerts.js';
import { endingOf } from '../results/ended.js';
import { rememberedIn, type Remembered } from '../results/remembered.js';
import type { Review } from '../results/review.js';
import { InputError } from '../errors.js';
import type { RunStore } from '../store/store.js';
import type { Change } from './extend-sample.js';

export type AlarmCause = 'violation' | 'skipped' | 'stale';

export interface Alarm {
  readonly cause: AlarmCause;
  readonly series: readonly string[];
}

export interface SeriesUpdate extends Change, Review {}

export interface Update {
  readonly series: readonly SeriesUpdate[];
  /** The series that stay as they were, and why. */
  readonly skipped: readonly Skipped[];
  /** The violations that earlier updates of this night found in series that this one has left as they were. */
  readonly earlier?: readonly Pick<SeriesUpdate, 'series' | 'checked' | 'violations'>[];
  /** The last date of each of the run's series that ends before the others, whether it is among those two or not. */
  readonly ended?: Readonly<Record<string, string>>;
  /** The series that are retired, if any are. */
  readonly retired?: readonly string[];
  /** The options that the run keeps for all its series, if it keeps any. */
  readonly remembered?: Remembered;
  /** With `failOn`: those of its causes that have happened. */
  readonly alarms?: readonly Alarm[];
}

function earlierIn(store: RunStore, places: readonly number[]): NonNullable<Update['earlier']> {
  const night = nightOf(store);
  return places.flatMap((index) => {
    try {
      const { checked, violations } = checksOf(store.readPublished(index), night);
      return violations.length > 0 ? { series: store.manifest.series[index].name, checked, violations } : [];
    } catch (error) {
      // The series is skipped for its damaged record, with that reason.
      if (error instanceof InputError) return [];
      throw error;
    }
  });
}

/** What is to be said of the run as a whole. @param untouched the series that were asked for and are not reviewed */
export function stateOf(
  store: RunStore,
  untouched: readonly number[],
): Pick<Update, 'earlier' | 'ended' | 'retired' | 'remembered'> {
  const ended = store.manifest.series.flatMap(({ name }, index) =>
    Object.values(endingOf(store, index)).map((date: string) => [name, date] as const),
  );
  const [earlier, retired] = [earlierIn(store, untouched), [...(store.manifest.retired ?? [])]];
  const remembered = structuredClone(rememberedIn(store.manifest));
  return {
    ...(earlier.length > 0 && { earlier }),
    ...(ended.length > 0 && { ended: Object.fromEntries(ended) }),
    ...(retired.length > 0 && { retired }),
    ...(Object.keys(remembered).length > 0 && { remembered }),
  };
}
