// Puts the rows in order of time, and keeps those between --from and --to.
import { InputError } from '../../errors.js';
import type { Calendar } from './calendar.js';
import { isIsoDate, quote } from '../file/cells.js';
import type { PricesOrReturns } from './prices-or-returns.js';
import { cellError, type Column } from './table.js';

export interface Days {
  /** Positions in the file's columns, oldest day first. */
  readonly rows: readonly number[];
  /** The date of each of those rows, if the file has dates. */
  readonly dates?: readonly string[];
}

export interface DayRange {
  /** The first row to use: an ISO date or, in an undated file, a number counted from 1. */
  readonly from?: string;
  /** The last row to use, spelled like `from`. */
  readonly to?: string;
}

/** Drops a row that repeats the one before it in all of `values`. Any other break in the order is an error. */
export function orderDays({ column, dates }: Calendar, values: readonly Column[]): { days: Days; warnings: string[] } {
  if (dates.every((date, row) => row === 0 || date > dates[row - 1]))
    return { days: { rows: [...dates.keys()], dates }, warnings: [] };
  // By majority, so that one mistyped date is blamed and not its neighbours.
  const steps = dates.slice(1).map((date, row) => Number(date > dates[row]) - Number(date < dates[row]));
  const newestFirst = steps.reduce((sum, step) => sum + step, 0) < 0;
  const firstRows = new Map<string, number>();
  const rows: number[] = [];
  const repeats: number[] = [];
  dates.forEach((date, row) => {
    const twin = firstRows.get(date);
    if (twin !== undefined) {
      if (values.every(({ cells }) => cells[row] === cells[twin])) return void repeats.push(column.lines[row]);
      throw cellError(
        column,
        row,
        `repeats the day ${date} on line ${column.lines[twin]} with other values; give one row a day`,
      );
    }
    const last = rows.at(-1);
    if (last !== undefined && date < dates[last] !== newestFirst)
      throw cellError(
        column,
        row,
        `is out of order after ${dates[last]} on line ${column.lines[last]}; sort the rows by date`,
      );
    firstRows.set(date, row);
    rows.push(row);
  });
  if (newestFirst) rows.reverse();
  return {
    days: { rows, dates: rows.map((row) => dates[row]) },
    warnings:
      repeats.length > 0 ? [`Skipped ${repeats.length} exactly repeated row(s), the first on line ${repeats[0]}.`] : [],
  };
}

export function keepDays({ rows, dates }: Days, keep: (row: number) => boolean): Days {
  if (rows.every(keep)) return { rows, dates };
  const kept = rows.map((row) => keep(row));
  return { rows: rows.filter((_, day) => kept[day]), dates: dates?.filter((_, day) => kept[day]) };
}

/** @param returnCount one fewer than the prices, unless the first of them follows a stored one */
export function describeDays({ rows, dates }: Days, kind: PricesOrReturns, returnCount: number): string {
  const span = dates
    ? `${dates[0]} to ${dates.at(-1)}`
    : `undated, rows ${rows[0] + 1} to ${rows[rows.length - 1] + 1}`;
  const reversal = rows[0] > rows[1] ? ' (newest first in the file)' : '';
  const conversion = kind === 'prices' ? `, giving ${returnCount} log returns in percent` : '';
  return `${rows.length} rows, ${span}${reversal}${conversion}`;
}

function readBound(option: string, text: string, dated: boolean): string | number {
  if (dated ? isIsoDate(text) : /^0*[1-9]\d*$/.test(text)) return dated ? text : Number(text);
  const expected = dated ? 'a calendar date in the form YYYY-MM-DD' : 'a row number from 1, as the file has no dates';
  throw new InputError(`${option} must be ${expected}, not ${quote(String(text))}`);
}

export function selectDays({ rows, dates }: Days, range: DayRange): Days {
  const from = range.from === undefined ? undefined : readBound('--from', range.from, dates !== undefined);
  const to = range.to === undefined ? undefined : readBound('--to', range.to, dates !== undefined);
  if (from !== undefined && to !== undefined && from > to) throw new InputError(`--from ${from} is after --to ${to}`);

  const labels: readonly (string | number)[] = dates ?? rows.map((row) => row + 1);
  const start = labels.findIndex((label) => from === undefined || label >= from);
  const end = labels.findLastIndex((label) => to === undefined || label <= to) + 1;
  if (start < 0 || end <= start) {
    throw new InputError(`--from and --to leave no rows; the file runs from ${labels[0]} to ${labels.at(-1)}`);
  }
  return { rows: rows.slice(start, end), dates: dates?.slice(start, end) };
}
