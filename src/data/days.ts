// Puts the rows in order of time, and keeps those between --from and --to.
import { InputError } from '../errors.js';
import { isIsoDate, parseDate, quote } from './cells.js';
import { cellError, type Column } from './table.js';

export interface Days {
  /** Positions in the file's columns, oldest day first. */
  readonly rows: readonly number[];
  /** The date of each of those rows, if the file has dates. */
  readonly dates?: readonly string[];
}

export interface Range {
  /** The first row to use: an ISO date or, in an undated file, a number counted from 1. */
  readonly from?: string;
  /** The last row to use, spelled like `from`. */
  readonly to?: string;
}

function readDates(column: Column): string[] {
  return column.cells.map((cell, row) => {
    const date = parseDate(cell);
    if (date === undefined) throw cellError(column, row, 'is not a calendar date in the form YYYY-MM-DD');
    return date;
  });
}

function checkOrder(column: Column, dates: readonly string[], newestFirst: boolean): void {
  for (let row = 1; row < dates.length; row++) {
    const previous = `${dates[row - 1]} on line ${column.lines[row - 1]}`;
    if (dates[row] === dates[row - 1]) throw cellError(column, row, `repeats the day ${previous}; give one row a day`);
    const stepsBack = dates[row] < dates[row - 1];
    if (stepsBack !== newestFirst) throw cellError(column, row, `is out of order after ${previous}`);
  }
}

export function orderDays(rowCount: number, dateColumns: readonly Column[]): Days {
  const rows = Array.from({ length: rowCount }, (_, row) => row);
  if (dateColumns.length === 0) return { rows };

  const [column, ...others] = dateColumns;
  const dates = readDates(column);
  for (const other of others) {
    const row = readDates(other).findIndex((date, index) => date !== dates[index]);
    if (row >= 0) throw cellError(other, row, `differs from the row's first date, ${dates[row]}; keep one date column`);
  }
  // By majority, so that one mistyped date is blamed and not its neighbours.
  const newestFirst = 2 * dates.filter((date, row) => row > 0 && date < dates[row - 1]).length >= rowCount;
  checkOrder(column, dates, newestFirst);
  return newestFirst ? { rows: rows.reverse(), dates: dates.reverse() } : { rows, dates };
}

function readBound(option: string, text: string, dated: boolean): string | number {
  if (dated ? isIsoDate(text) : /^0*[1-9]\d*$/.test(text)) return dated ? text : Number(text);
  const expected = dated ? 'a calendar date in the form YYYY-MM-DD' : 'a row number from 1, as the file has no dates';
  throw new InputError(`${option} must be ${expected}, not ${quote(String(text))}`);
}

export function selectDays({ rows, dates }: Days, range: Range): Days {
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
