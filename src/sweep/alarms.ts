// What about an update needs somebody's attention.
import { nonEmptyList, oneOf } from '../options.js';
import type { Alarm, AlarmCause, SeriesUpdate, Update } from './update-result.js';

const CAUSES: readonly AlarmCause[] = ['violation', 'skipped', 'stale'];

export const checkCauses = (failOn: readonly AlarmCause[]): AlarmCause[] =>
  [...new Set(nonEmptyList('fail-on', failOn))].map((cause) => oneOf('fail-on', cause, CAUSES));

/** A series counts as skipped whenever it is left without a VaR for tomorrow, whatever the reason. */
export function alarmsOf(causes: readonly AlarmCause[], { series: all, skipped, earlier = [] }: Update): Alarm[] {
  const namesOf = (some: readonly { readonly series: string }[]): string[] => some.map(({ series }) => series);
  const hasNoVar = ({ ended, model, risk }: SeriesUpdate): boolean =>
    ended !== undefined || model === null || risk.some((one) => one.var === null);
  const found: Readonly<Record<AlarmCause, string[]>> = {
    violation: namesOf([...all, ...earlier].filter(({ violations }) => violations.length > 0)),
    skipped: [...skipped.map(({ name }) => name), ...namesOf(all.filter(hasNoVar))],
    stale: all.some(({ added }) => added.length > 0) ? [] : namesOf(all),
  };
  return causes.flatMap((cause) => (found[cause].length > 0 ? { cause, series: found[cause] } : []));
}
