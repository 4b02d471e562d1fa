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

/** The last row that is not after a day, or −1. */
function rowAt(sample: Sample, day: Day): number {
  let [low, high] = [-1, sample.returns.length];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (labelOf(sample, middle) <= day) low = middle;
    else high = middle;
  }
  return low;
}

/**
 * For the row before each day that has one, the last publication whose origin is that row's day, or is a day between
 * the two that a revision has dropped.
 */
export function publicationsByRow(published: readonly Publication[], sample: Sample): Map<number, Publication> {
  const byRow = new Map<number, Publication>();
  // A revision can take days out and put them back, so a VaR may be for a day that had been seen.
  const seen = new Set<Day>();
  for (const publication of published) {
    const { origin, model, isSecondary } = publication;
    const row = rowAt(sample, origin);
    seen.add(origin);
    if (model === null || row < 0 || row + 1 === sample.returns.length || seen.has(labelOf(sample, row + 1))) continue;
    if (!isSecondary || !byRow.has(row)) byRow.set(row, publication);
  }
  return byRow;
}

/** Every day of the data after the first VaR was published. */
export function publishedDays(published: readonly Publication[], sample: Sample): PublishedDay[] {
  const [byRow, last] = [publicationsByRow(published, sample), sample.returns.length - 1];
  const first = [...byRow.keys()].reduce((least, row) => Math.min(least, row), last);
  return Array.from({ length: last - first }, (_, at) => ({ row: first + at, publication: byRow.get(first + at) }));
}
