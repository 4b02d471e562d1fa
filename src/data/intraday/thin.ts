// Which days are too thin to measure.
import { InputError } from '../../errors.js';
import { upperMedian } from '../../statistics/median.js';
import type { DailyMeasures, SampledDay } from './day.js';

/** With fewer, some return has no neighbour from which to take its local variance. */
const FEWEST_RETURNS = 4;
/** Low enough to keep half days. */
const LEAST_SHARE_OF_USUAL = 1 / 3;
const MOST_DAYS_NAMED = 10;

export interface Screening {
  readonly days: DailyMeasures[];
  /** The median number of returns in a day. */
  readonly usualCount: number;
  readonly warnings: string[];
}

function listDays(days: readonly SampledDay[]): string {
  const named = days.slice(0, MOST_DAYS_NAMED).map(({ date, returnCount }) => `${date} (${returnCount} returns)`);
  return named.join(', ') + (days.length > named.length ? ` and ${days.length - named.length} more` : '');
}

export function screenDays(sampled: readonly SampledDay[]): Screening {
  const usualCount = upperMedian(sampled.map(({ returnCount }) => returnCount));
  const fewest = Math.max(FEWEST_RETURNS, Math.ceil(LEAST_SHARE_OF_USUAL * usualCount));
  const short = sampled.filter(({ returnCount }) => returnCount < fewest);
  const full = sampled.filter(({ returnCount }) => returnCount >= fewest);
  const still = full.filter(({ measures }) => !measures);
  const reasons = [
    ...(short.length > 0 ? [`${short.length} day(s) with fewer than ${fewest} returns: ${listDays(short)}`] : []),
    ...(still.length > 0 ? [`${still.length} day(s) on which the price moved too rarely: ${listDays(still)}`] : []),
  ];
  const days = full.flatMap(({ measures }) => measures ?? []);
  if (days.length === 0) throw new InputError(`no day can be measured, as there are ${reasons.join('; and ')}`);
  return { days, usualCount, warnings: reasons.map((reason) => `Left out ${reason}.`) };
}
