// Which of a series' publications each of its days is tested against.
import { labelOf, type Day } from '../data/series.js';
import type { Sample } from '../models/design.js';
import type { Publication } from '../store/published.js';

export interface PublishedDay {
  /** The row of the day before, from which the forecast was made. */
  readonly row: number;
  /** Undefined if nothing was printed for the day in time. */
  readonly publication: Publication | undefined;
}

/**
 * Every day of the data after the first VaR was published. It takes the last publication whose origin is the day before,
 * or is a day between the two that a revision has dropped.
 */
export function publishedDays(published: readonly Publication[], sample: Sample): PublishedDay[] {
  const days = Array.from(sample.returns, (_, row) => labelOf(sample, row));
  const byRow = new Map<number, Publication>();
  // A revision can take days out and put them back, so an origin may be earlier than a day that had been seen.
  let seen: Day | undefined;
  for (const publication of published) {
    const { origin, model } = publication;
    const row = days.findLastIndex((day) => day <= origin);
    if (seen === undefined || origin > seen) seen = origin;
    if (model !== null && row >= 0 && row + 1 < days.length && days[row + 1] > seen) byRow.set(row, publication);
  }
  const first = [...byRow.keys()].reduce((least, row) => Math.min(least, row), days.length - 1);
  return Array.from({ length: days.length - 1 - first }, (_, at) => ({
    row: first + at,
    publication: byRow.get(first + at),
  }));
}
