// What the first rows say about an intraday file: its columns, its order and its spacing.
import { InputError } from '../../errors.js';
import { lowerMedian } from '../../statistics/median.js';
import { quoteAll, resemblesDate } from '../file/cells.js';
import { dateReaders, type DateReader } from '../table/dates.js';
import type { Dialect } from '../file/dialect.js';
import { findTableHead, type TableHead } from '../table/head.js';
import { namesField, roleOf, wordsOf, type BarField } from '../table/headers.js';
import type { NumberReader } from '../table/numbers.js';
import { rowError, type Row } from '../file/row.js';
import { columnReaders } from '../table/table.js';
import { DAY } from '../file/time.js';
import { stampParser } from './stamps.js';

/** Positions in a row. */
interface StampColumns {
  readonly stamp: number;
  /** The time of day, where the stamp column has only the date. */
  readonly time?: number;
  readonly respell: DateReader;
}

/** `close` is also where a trade has its price. */
export interface BarColumns extends StampColumns, Partial<Readonly<Record<Exclude<BarField, 'price'>, number>>> {
  readonly header: Row;
  /** One for each column. */
  readonly readers: readonly NumberReader[];
  readonly kind: 'bars' | 'trades';
  readonly close: number;
  readonly newestFirst: boolean;
  /** The median time between different stamps, in milliseconds. */
  readonly spacing: number;
}

export const NOT_A_STAMP = 'is not a date and time such as 2020-01-31T09:30:00, nor an epoch time';

/** Daily rows can be 23 hours apart, or 21 before an early close. */
const WIDEST_SPACING = DAY / 2;
const TIME_OF_DAY = /^\d\d?:\d\d/;
const TIME_HEADER = /time|date|epoch|unix|^ts?$/;

export const stampText = ({ cells }: Row, { stamp, time }: Omit<StampColumns, 'respell'>): string =>
  time === undefined ? cells[stamp] : `${cells[stamp].replace(/T00:00:00(\.0+)?$/, '')} ${cells[time]}`;

/** The first rows of data. A fault among them is left for the reading proper to report. */
function firstRows(head: readonly Row[], tableHead: TableHead): Row[] {
  return head
    .slice(tableHead.start)
    .filter(({ cells }) => cells.length > tableHead.key && /\d/.test(cells[tableHead.key]));
}

/** One way to read the stamps, or two if the day may come before or after the month. */
function stampColumnsOf(
  { header }: TableHead,
  rows: readonly Row[],
  { cells }: Row,
  { dateFormat }: Dialect,
): StampColumns[] {
  const time = cells.findIndex((cell) => TIME_OF_DAY.test(cell));
  for (const [stamp, cell] of cells.entries()) {
    // A volume or a trade's number can look like an epoch time, so that needs the header's word for it.
    const name = header.cells[stamp] ?? '';
    const named = TIME_HEADER.test(wordsOf(name)) || roleOf(name) === 'date';
    if (stamp === time || !(named || cell.includes(':') || (time >= 0 && resemblesDate(cell)))) continue;
    for (const position of time < 0 ? [{ stamp }] : [{ stamp, time }, { stamp }]) {
      const texts = rows.map((row) =>
        stampText({ ...row, cells: header.cells.map((_, at) => row.cells[at] ?? '') }, position),
      );
      const text = stampText({ line: 0, cells }, position);
      const ways = dateReaders(texts, dateFormat).map((respell) => ({ ...position, respell }));
      if (ways.some(({ respell }) => stampParser(respell)(text))) return ways;
    }
  }
  return [];
}

/** One bad stamp at the top must be reported as such, and not hide what the file is. */
function findStampColumns(tableHead: TableHead, rows: readonly Row[], dialect: Dialect): StampColumns[] {
  for (const row of rows.slice(0, 5)) {
    // A daily file should not pay for a search that needs a time of day or a number for its date.
    if (
      tableHead.dated &&
      !row.cells.some((cell) => cell.includes(':')) &&
      !/\d{4}Z?$/.test(row.cells[tableHead.key].slice(8))
    )
      continue;
    const ways = stampColumnsOf(tableHead, rows, row, dialect);
    if (ways.length > 0) return ways;
  }
  return [];
}

/** The steps between successive stamps that differ. */
function stepsOf(rows: readonly Row[], columns: StampColumns): number[] {
  const parse = stampParser(columns.respell);
  const whole = rows.filter(({ cells }) => cells.length > Math.max(columns.stamp, columns.time ?? 0));
  const times = whole.flatMap((row) => parse(stampText(row, columns))?.time ?? []);
  return times.slice(1).flatMap((time, previous) => time - times[previous] || []);
}

const spacingOf = (steps: readonly number[]): number =>
  steps.length === 0 ? Infinity : lowerMedian(steps.map(Math.abs));

export function holdsIntraday(head: readonly Row[], dialect: Dialect): boolean {
  const tableHead = findTableHead(head);
  const rows = firstRows(head, tableHead);
  if (tableHead.tickers && new Set(tableHead.tickers.slice(1)).size > 1) return false;
  const symbol = tableHead.header.cells.findIndex((name) => namesField(name, 'symbol'));
  // In long format, markets that close at different hours would pass for bars.
  const own = rows.filter(({ cells }) => cells[symbol] === rows[0].cells[symbol]);
  return findStampColumns(tableHead, rows, dialect).some((way) => spacingOf(stepsOf(own, way)) <= WIDEST_SPACING);
}

const dailyError = (): InputError =>
  new InputError('the file has no more than one time a day, and measures need intraday bars or trades');

function missingStampError(header: Row, first: Row, { dateFormat }: Dialect): InputError {
  const dated = first.cells.findIndex(
    (cell, index) => resemblesDate(cell) || roleOf(header.cells[index] ?? '') === 'date',
  );
  if (dated < 0) return new InputError('the file has no column of time stamps such as 2020-01-31T09:30:00');
  const cell = first.cells[dated];
  return dateReaders([cell], dateFormat).some((read) => read(cell))
    ? dailyError()
    : rowError(header, first, dated, NOT_A_STAMP);
}

function findField({ cells }: Row, field: BarField): number | undefined {
  const all = cells.filter((name) => namesField(name, field));
  const exact = all.filter((name) => wordsOf(name) === field);
  const matches = exact.length > 0 ? exact : all;
  if (matches.length > 1) {
    throw new InputError(`several columns could be the ${field}: ${quoteAll(matches)}; keep one`);
  }
  return matches.length === 0 ? undefined : cells.indexOf(matches[0]);
}

function findValueColumns(header: Row): Pick<BarColumns, 'kind' | Exclude<BarField, 'price'>> {
  const [open, high, low, close, volume, trades, symbol] = (
    ['open', 'high', 'low', 'close', 'volume', 'trades', 'symbol'] as const
  ).map((field) => findField(header, field));
  const price = close ?? findField(header, 'price');
  if (price === undefined) {
    throw new InputError(`no column is named "close" or "price"; the file has ${quoteAll(header.cells)}`);
  }
  const kind = [open, high, low, close, trades].some((index) => index !== undefined) ? 'bars' : 'trades';
  return { kind, open, high, low, close: price, volume, trades, symbol };
}

/** Gives two readings, day-first and month-first, where the stamps could be either. */
export function findBarColumns(
  head: readonly Row[],
  tableHead: TableHead,
  dialect: Dialect,
  separator: string | undefined,
): BarColumns[] {
  const { header } = tableHead;
  if (!tableHead.hasHeader) {
    throw new InputError(`line ${header.line} must name the columns, as in timestamp,open,high,low,close`);
  }
  const rows = firstRows(head, tableHead);
  const ways = findStampColumns(tableHead, rows, dialect);
  if (ways.length === 0) throw missingStampError(header, rows[0] ?? header, dialect);
  const readers = columnReaders(header, rows, dialect, separator);
  const orders = ways.map((way) => {
    const steps = stepsOf(rows, way);
    // By majority, so that one misplaced row is blamed and not its neighbours.
    return {
      ...way,
      spacing: spacingOf(steps),
      newestFirst: 2 * steps.filter((step) => step < 0).length > steps.length,
    };
  });
  if (orders.every(({ spacing }) => spacing > WIDEST_SPACING)) throw dailyError();
  return orders.map((order) => ({ header, readers, ...order, ...findValueColumns(header) }));
}
