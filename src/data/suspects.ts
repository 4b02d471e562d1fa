// Warnings about values that can be read but are probably not what the user thinks.
import { lowerMedian } from '../statistics/median.js';
import { quote } from './file/cells.js';
import type { PricesOrReturns } from './table/prices-or-returns.js';
import type { Series } from './series.js';

const LONG_RUN = 10;
/** A day's own move comes on top of a split, so a ratio need only be near one of these. */
const SMALL_SPLITS = [1.5, 2];
const NEAR = 0.04;
/** In median moves. Less than this is ordinary for the series, however large. */
const UNUSUAL = 15;

const dayOf = ({ dates }: Series, index: number): string => dates?.[index] ?? `return ${index + 1}`;

function splitWarning(series: Series): string | undefined {
  const sizes = new Float64Array(series.returns).map((value) => Math.abs(value) / 100);
  const likeSplit = (size: number): boolean =>
    size > Math.LN2 || (size > 0.3 && SMALL_SPLITS.some((ratio) => Math.abs(size - Math.log(ratio)) < NEAR));
  if (!sizes.some(likeSplit)) return undefined;
  const usual = lowerMedian(sizes);
  const days = [...sizes.keys()].filter((day) => likeSplit(sizes[day]) && sizes[day] > UNUSUAL * usual);
  if (days.length === 0) return undefined;
  const move = `${series.returns[days[0]] < 0 ? 'falls' : 'rises'} by a factor of ${Math.exp(sizes[days[0]]).toFixed(2)}`;
  const more = days.length > 1 ? ` (${days.length - 1} later move(s) too)` : '';
  return `${quote(series.name)} ${move} on ${dayOf(series, days[0])}, which looks like an unadjusted split${more}; use adjusted prices.`;
}

function zerosWarning(series: Series): string | undefined {
  let longest = { length: 0, start: 0 };
  for (let day = 0, start = 0; day < series.returns.length; day++) {
    if (series.returns[day] !== 0) start = day + 1;
    else if (day + 1 - start > longest.length) longest = { length: day + 1 - start, start };
  }
  if (longest.length < LONG_RUN) return undefined;
  return `${quote(series.name)} has a run of ${longest.length} zero returns from ${dayOf(series, longest.start)}; the values may be stale or filled in.`;
}

export const suspectsOf = (series: Series, kind: PricesOrReturns): string[] =>
  [kind === 'prices' ? splitWarning(series) : undefined, zerosWarning(series)].filter(
    (warning) => warning !== undefined,
  );
