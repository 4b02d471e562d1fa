import { InputError } from '../errors.js';
import { isIsoDate, quote } from './file/cells.js';
import type { Series } from './series.js';

export const MINIMUM_OBSERVATIONS = 50;

// Within these, squares and their sums stay far from the limits of a double.
const LARGEST_SIZE = 1e100;
const SMALLEST_SPREAD = 1e-100;
/** Well above the error of a double: a return from prices magnifies their rounding by one over the growth rate. */
const ROUNDING = 1e-6;

function show(value: unknown): string {
  if (typeof value === 'string') return quote(value);
  return typeof value === 'number' || value === null || value === undefined ? String(value) : `of type ${typeof value}`;
}

function isList(value: unknown): value is ArrayLike<unknown> {
  return typeof value === 'object' && value !== null && Number.isInteger((value as ArrayLike<unknown>).length);
}

function findReturnsFault(returns: unknown, fragment: boolean): string | undefined {
  if (!isList(returns)) return 'returns must be an array of numbers';
  let lowest = Infinity;
  let highest = -Infinity;
  for (let index = 0; index < returns.length; index++) {
    const value = returns[index];
    if (typeof value !== 'number' || !Number.isFinite(value)) {
      return `returns[${index}] is ${show(value)}, not a finite number`;
    }
    if (Math.abs(value) > LARGEST_SIZE) return `returns[${index}] is ${value}, beyond ${LARGEST_SIZE}; rescale them`;
    lowest = Math.min(lowest, value);
    highest = Math.max(highest, value);
  }
  if (fragment) return undefined;
  if (returns.length < MINIMUM_OBSERVATIONS) {
    return `too few observations: ${returns.length}, where a fit needs at least ${MINIMUM_OBSERVATIONS}`;
  }
  const spread = highest - lowest;
  if (spread <= ROUNDING * Math.abs(highest)) {
    return `the returns are constant (all ${Number(highest.toPrecision(6))}), so there is no volatility to model`;
  }
  return spread < SMALLEST_SPREAD ? `the returns differ by less than ${SMALLEST_SPREAD}; rescale them` : undefined;
}

function findDatesFault(dates: unknown, count: number): string | undefined {
  if (dates === undefined) return undefined;
  if (!Array.isArray(dates)) return 'dates must be an array of strings';
  if (dates.length !== count) return `there are ${dates.length} dates for ${count} returns`;
  for (const [index, date] of dates.entries()) {
    if (typeof date !== 'string' || !isIsoDate(date)) {
      return `dates[${index}] is ${show(date)}, not a calendar date written as "YYYY-MM-DD"`;
    }
    if (index > 0 && date <= dates[index - 1]) {
      return `dates must increase, but dates[${index}] is ${date} and follows ${dates[index - 1]}`;
    }
  }
  return undefined;
}

function findColumnsFault(columns: unknown, count: number): string | undefined {
  if (columns === undefined) return undefined;
  if (typeof columns !== 'object' || columns === null) return 'columns must be an object of arrays';
  for (const [name, values] of Object.entries(columns)) {
    if (!isList(values) || values.length !== count)
      return `the column ${quote(name)} must have ${count} numbers, one for each return`;
    const index = Array.from(values).findIndex(
      (value) => typeof value !== 'number' || !(Math.abs(value) <= LARGEST_SIZE),
    );
    if (index >= 0)
      return `the column ${quote(name)} has ${show(values[index])} at index ${index}, not a number within ±${LARGEST_SIZE}`;
  }
  return undefined;
}

/** Throws an `InputError` unless models can be fitted to the series. JavaScript callers can pass anything at all.
 * A `fragment` is only a few days to be added to one. */
export function checkSeries(series: Series, { fragment = false } = {}): void {
  if (typeof series !== 'object' || series === null) {
    throw new InputError('a series must be an object with a name and an array of returns');
  }
  const fault =
    findReturnsFault(series.returns, fragment) ??
    findDatesFault(series.dates, series.returns.length) ??
    findColumnsFault(series.columns, series.returns.length);
  if (fault === undefined) return;
  throw new InputError(typeof series.name === 'string' ? `series ${quote(series.name)}: ${fault}` : fault);
}
