// Which column holds the dates, and the day of each row.
import { areRowNumbers, isIsoDate, isMissing, resemblesDate } from '../file/cells.js';
import { spellsDate } from '../file/date-spellings.js';
import { dateReaders, NOT_A_DATE, UNCLEAR_NUMBER, UNCLEAR_ORDER } from './dates.js';
import type { DateFormat } from '../file/dialect.js';
import { isDateLike } from './head.js';
import { roleOf, wordsOf } from './headers.js';
import { zoneOffsets } from '../file/time.js';
import { cellError, type Column } from './table.js';

export interface CalendarOptions {
  readonly dateFormat?: DateFormat;
  readonly timeZone?: string;
  /** Columns that hold no dates, whatever their numbers look like. */
  readonly undated?: readonly Column[];
}

export interface Calendar {
  readonly column: Column;
  /** The ISO date of each row, in the order of the file. */
  readonly dates: readonly string[];
  /** Whether the dates were moments in UTC, to which a time zone applies. */
  readonly inUtc: boolean;
}

/** Row numbers from 0 or 1, as pandas and R write them. Without a header they may have gaps. */
export function countsRows({ cells, name }: Column): boolean {
  if (areRowNumbers(cells)) return true;
  const rising = (cell: string, row: number): boolean =>
    /^\d{1,4}$/.test(cell) && (row === 0 || +cell > +cells[row - 1]);
  return /^(column1|unnamed: 0)$/i.test(name) && cells.length >= 20 && cells.every(rising);
}

/** Dates such as 20200131, spreadsheet serials and epoch times: large whole numbers that never turn back. */
function holdsNumericDates({ cells }: Column): boolean {
  if (cells.length < 3 || !cells.every((cell) => /^\d{5,}$/.test(cell))) return false;
  const direction = Math.sign(Number(cells.at(-1)) - Number(cells[0]));
  return direction !== 0 && cells.slice(1).every((cell, row) => (Number(cell) - Number(cells[row])) * direction >= 0);
}

const isNamedDate = (column: Column): boolean => roleOf(column.name) === 'date' && !countsRows(column);

/**
 * The columns that seem meant as dates, whether or not they can be read. Taking such a file as undated would
 * lose its dates, and would run time backwards if it is newest first.
 */
function findDateColumns(columns: readonly Column[]): Column[] {
  const first = ({ cells }: Column): string => cells.find((cell) => !isMissing(cell)) ?? '';
  const named = columns.filter((column) => isNamedDate(column) && !/^\d\d?:\d\d/.test(first(column)));
  // A volume can look like 20200131 once, but not on every row.
  const written = (): Column[] =>
    columns.filter((column) =>
      /^\d+$/.test(first(column))
        ? !roleOf(column.name) && column.cells.length > 2 && column.cells.every(spellsDate)
        : isDateLike(first(column)),
    );
  const groups = [
    () => named.filter((column) => isDateLike(first(column))),
    written,
    () => named,
    () => columns.filter((column) => resemblesDate(first(column))),
    () => columns.filter((column) => roleOf(column.name) === undefined && holdsNumericDates(column)),
  ];
  for (const group of groups) {
    const found = group();
    if (found.length > 0) return found;
  }
  return [];
}

function readStamps(column: Column, format: DateFormat | undefined): string[] {
  const readings = dateReaders(column.cells, format).map((read) => column.cells.map(read));
  if (readings.length === 0) throw cellError(column, 0, UNCLEAR_NUMBER);
  const faults = readings.map((stamps) => stamps.filter((stamp) => stamp === undefined).length);
  const stamps = readings[faults.indexOf(Math.min(...faults))];
  const bad = stamps.indexOf(undefined);
  if (bad >= 0) {
    const hint = readings.length > 1 || format ? ", in the column's order of day and month; see --date-format" : '';
    throw cellError(column, bad, NOT_A_DATE + hint);
  }
  const unclear = faults[1] === faults[0] ? stamps.findIndex((stamp, row) => stamp !== readings[1][row]) : -1;
  if (unclear >= 0) throw cellError(column, unclear, UNCLEAR_ORDER);
  // Under no telling header, five digits may as well be serial numbers of rows. Trading days skip weekends.
  const skips = (cell: string, row: number): boolean => Math.abs(+cell - +column.cells[row - 1]) === 3;
  if (!format && !isNamedDate(column) && /^\d{5}$/.test(column.cells[0]) && !column.cells.some(skips))
    throw cellError(column, 0, UNCLEAR_NUMBER);
  return stamps as string[];
}

/** Midnight east of Greenwich is the day before in UTC. That shows as late hours, with Sundays but no Fridays. */
function checkUtcDays(column: Column, stamps: readonly string[]): void {
  const weekdays = stamps.map((stamp) => new Date(stamp).getUTCDay());
  const sunday = weekdays.indexOf(0);
  if (sunday < 0 || weekdays.includes(5) || stamps.length < 5 || stamps[sunday].slice(11, 13) < '11') return;
  throw cellError(
    column,
    sunday,
    'is a Sunday in UTC, and no row is a Friday; name the zone of the days with --time-zone',
  );
}

function readCalendar(column: Column, { dateFormat, timeZone }: CalendarOptions): Calendar {
  if (column.cells.every(isIsoDate) && dateFormat === undefined) return { column, dates: column.cells, inUtc: false };
  const stamps = readStamps(column, dateFormat);
  const inUtc = stamps.every((stamp) => /(Z|\+00:?00)$/.test(stamp) && Date.parse(stamp) < Infinity);
  if (inUtc && timeZone !== undefined) {
    const offsetAt = zoneOffsets(timeZone);
    const times = stamps.map((stamp) => Date.parse(stamp));
    return { column, inUtc, dates: times.map((time) => new Date(time + offsetAt(time)).toISOString().slice(0, 10)) };
  }
  if (inUtc) checkUtcDays(column, stamps);
  // The day as written: a time and its offset are dropped, so that no time zone can shift it.
  return { column, inUtc, dates: stamps.map((stamp) => stamp.slice(0, 10)) };
}

/** Joins separate columns of year, month and day. */
function withJoinedDate(columns: readonly Column[], mayHoldDates: (column: Column) => boolean): readonly Column[] {
  const [year, month, day] = ['year', 'month', 'day'].map((part) => columns.find(({ name }) => wordsOf(name) === part));
  if (!year || !month || !day || columns.filter(mayHoldDates).some(({ cells }) => isDateLike(cells[0]))) return columns;
  const cells = year.cells.map((cell, row) => `${cell}-${month.cells[row]}-${day.cells[row]}`);
  return [{ ...year, name: 'date', cells }, ...columns.filter((column) => ![year, month, day].includes(column))];
}

/** Parts a table's dates, if it has any, from its other columns. */
export function separateDates(
  written: readonly Column[],
  options: CalendarOptions,
): { calendar?: Calendar; values: Column[] } {
  const mayHoldDates = (column: Column): boolean => !options.undated?.includes(column);
  const columns = withJoinedDate(written, mayHoldDates);
  const dateColumns = findDateColumns(columns.filter(mayHoldDates));
  const [calendar, ...others] = dateColumns.map((column) => readCalendar(column, options));
  for (const { column, dates } of others) {
    const row = dates.findIndex((date, index) => date !== calendar.dates[index]);
    if (row >= 0)
      throw cellError(column, row, `differs from the row's first date, ${calendar.dates[row]}; keep one date column`);
  }
  return { calendar, values: columns.filter((column) => !dateColumns.includes(column)) };
}
