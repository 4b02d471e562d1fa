// What the first rows say about an intraday file: its columns, its order and its spacing.
import { InputError } from '../../errors.js';
import { isIsoDate, quote, resemblesDate } from '../cells.js';
import { namesField, roleOf, wordsOf, type Field } from '../headers.js';
import type { Row } from '../records.js';
import { checkSeparator, checkWidth, isHeader, rowError } from '../table.js';
import { DAY, stampParser } from './stamps.js';

/** Positions in a row. */
interface StampColumns {
  readonly stamp: number;
  /** The time of day, where the stamp column has only the date. */
  readonly time?: number;
}

/** `close` is also where a trade has its price. */
export interface Layout extends StampColumns, Partial<Readonly<Record<Exclude<Field, 'price'>, number>>> {
  readonly header: Row;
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

export const stampText = ({ cells }: Row, { stamp, time }: StampColumns): string =>
  time === undefined ? cells[stamp] : `${cells[stamp]}T${cells[time]}`;

function stampColumnsOf(header: Row, { cells }: Row): StampColumns | undefined {
  const parse = stampParser();
  const time = cells.findIndex((cell) => TIME_OF_DAY.test(cell));
  const date = cells.findIndex(isIsoDate);
  if (date >= 0 && time >= 0) return { stamp: date, time };
  // A volume or a trade's number can look like an epoch time, so that needs the header's word for it.
  const stamp = cells.findIndex(
    (cell, index) => parse(cell) && (cell.includes(':') || TIME_HEADER.test(wordsOf(header.cells[index] ?? ''))),
  );
  return stamp < 0 ? undefined : { stamp };
}

/** One bad stamp at the top must be reported as such, and not hide what the file is. */
function findStampColumns([header, ...rows]: readonly Row[]): StampColumns | undefined {
  return rows
    .slice(0, 5)
    .map((row) => stampColumnsOf(header, row))
    .find((columns) => columns !== undefined);
}

/** The steps between successive stamps that differ. */
function stepsOf(head: readonly Row[], columns: StampColumns): number[] {
  const parse = stampParser();
  const times = head.flatMap((row) => parse(stampText(row, columns))?.time ?? []);
  return times.slice(1).flatMap((time, previous) => time - times[previous] || []);
}

const spacingOf = (steps: readonly number[]): number =>
  steps.map(Math.abs).sort((a, b) => a - b)[(steps.length - 1) >> 1] ?? Infinity;

export function holdsIntraday(head: readonly Row[]): boolean {
  const columns = findStampColumns(head);
  return columns !== undefined && spacingOf(stepsOf(head, columns)) <= WIDEST_SPACING;
}

const dailyError = (): InputError =>
  new InputError('the file has no more than one time a day, and measures need intraday bars or trades');

function missingStampError([header, first]: readonly Row[]): InputError {
  const dated = first.cells.findIndex((cell, index) => resemblesDate(cell) || roleOf(header.cells[index]) === 'date');
  if (dated < 0) return new InputError('the file has no column of time stamps such as 2020-01-31T09:30:00');
  return isIsoDate(first.cells[dated]) ? dailyError() : rowError(header, first, dated, NOT_A_STAMP);
}

function findField({ cells }: Row, field: Field): number | undefined {
  const matches = cells.filter((name) => namesField(name, field));
  if (matches.length > 1) {
    throw new InputError(`several columns could be the ${field}: ${matches.map(quote).join(', ')}; keep one`);
  }
  return matches.length === 0 ? undefined : cells.indexOf(matches[0]);
}

function findValueColumns(header: Row): Pick<Layout, 'kind' | Exclude<Field, 'price'>> {
  const [open, high, low, close, volume, trades, symbol] = (
    ['open', 'high', 'low', 'close', 'volume', 'trades', 'symbol'] as const
  ).map((field) => findField(header, field));
  const price = close ?? findField(header, 'price');
  if (price === undefined) {
    throw new InputError(`no column is named "close" or "price"; the file has ${header.cells.map(quote).join(', ')}`);
  }
  const kind = [open, high, low, close, trades].some((index) => index !== undefined) ? 'bars' : 'trades';
  return { kind, open, high, low, close: price, volume, trades, symbol };
}

export function findLayout(head: readonly Row[]): Layout {
  const [header, first] = head;
  if (!header) throw new InputError('the file is empty');
  checkSeparator(header);
  if (!isHeader(header)) {
    throw new InputError(`line ${header.line} must name the columns, as in timestamp,open,high,low,close`);
  }
  if (!first) throw new InputError('the file has a header but no rows');
  checkWidth(first, header);

  const columns = findStampColumns(head);
  if (!columns) throw missingStampError(head);
  const steps = stepsOf(head, columns);
  const spacing = spacingOf(steps);
  if (spacing > WIDEST_SPACING) throw dailyError();
  // By majority, so that one misplaced row is blamed and not its neighbours.
  const newestFirst = 2 * steps.filter((step) => step < 0).length > steps.length;
  return { header, ...columns, ...findValueColumns(header), newestFirst, spacing };
}
