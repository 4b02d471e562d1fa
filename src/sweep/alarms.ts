// What about an update needs somebody's attention.
import type { Skipped } from '../data/series.js';
import { nonEmptyList, oneOf } from '../options.js';
import type { Review } from '../results/review.js';

const CAUSES = ['violation', 'skipped'] as const;

export type AlarmCause = (typeof CAUSES)[number];

export interface Alarm {
  readonly cause: AlarmCause;
  readonly series: readonly string[];
}

export const checkCauses = (failOn: readonly AlarmCause[]): AlarmCause[] =>
  [...new Set(nonEmptyList('fail-on', failOn))].map((cause) => oneOf('fail-on', cause, CAUSES));

/** A series counts as skipped whenever it is left without a VaR for tomorrow, whatever the reason. */
export function alarmsOf(
  causes: readonly AlarmCause[],
  reviews: readonly (Review & { readonly series: string })[],
  skipped: readonly Skipped[],
): Alarm[] {
  const those = (test: (review: Review) => boolean): string[] => reviews.filter(test).map(({ series }) => series);
  const found: Readonly<Record<AlarmCause, string[]>> = {
    violation: those(({ violations }) => violations.length > 0),
    skipped: [
      ...skipped.map(({ name }) => name),
      ...those(
        ({ ended, model, risk }) => ended !== undefined || model === null || risk.some((one) => one.var === null),
      ),
    ],
  };
  return causes.flatMap((cause) => (found[cause].length > 0 ? { cause, series: found[cause] } : []));
}
