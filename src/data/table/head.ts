// Where a table starts among a file's first rows, and what its columns are called.
import { InputError } from '../../errors.js';
import { isIsoDate, isMissing, resemblesDate } from '../file/cells.js';
import { spellsDate } from '../file/date-spellings.js';
import { namesField, roleOf } from './headers.js';
import { spellsNumber } from '../file/number-spellings.js';
import type { Row } from '../file/row.js';

export interface TableHead {
  /** One cell for each column, empty where the file gives no name. */
  readonly header: Row;
  readonly hasHeader: boolean;
  /** Each column's ticker, where a second header row gives them. */
  readonly tickers?: readonly string[];
  /** The rows above the header. */
  readonly titles: readonly Row[];
  /** How many rows come before the body. */
  readonly start: number;
  /** The column by which a row of data is known: the dates, or else the first numbers. */
  readonly key: number;
  readonly dated: boolean;
}

/** Enough to outnumber a preamble, and few enough to cost nothing. */
const SAMPLE_ROWS = 100;
const SAMPLE_COLUMNS = 30;

export const isDateLike = (cell: string): boolean =>
  isIsoDate(cell) || spellsDate(cell) || (/^\d[^\p{L}]*$/u.test(cell) && resemblesDate(cell));
const isValue = (cell: string): boolean => isIsoDate(cell) || spellsNumber(cell) || isDateLike(cell);
const filledCount = ({ cells }: Row): number => cells.filter((cell) => cell !== '').length;

/** A bad first value, such as `NaN` or `0x1F`, must be reported as one and not pass for a header. */
function isName(cell: string): boolean {
  const failedNumber = /^[-+#]?(inf|infinity|0x[\da-f]+|[\d.]+e[-+]?\d*)$/i;
  return /\p{L}/u.test(cell) && !failedNumber.test(cell) && !isMissing(cell) && !isValue(cell);
}

export function isHeader({ cells }: Row): boolean {
  // Beside a header such as "date", a number is a ticker.
  if (
    /^tickers?$/i.test(cells[0]) ||
    cells.slice(0, SAMPLE_COLUMNS).some((cell) => isName(cell) && roleOf(cell) === 'date')
  )
    return !cells.some(isDateLike);
  // pandas numbers the columns that have no name.
  if (cells.length > 1 && cells.every((cell, at) => cell === (at === 0 ? '' : String(at - 1)))) return true;
  return !cells.some(isValue) && cells.some(isName);
}

function commonest(values: readonly number[]): number {
  const counts = new Map<number, number>();
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
  return [...counts].reduce((best, entry) => (entry[1] > best[1] ? entry : best))[0];
}

/** Whether the cell in this column can be the date that marks a row of data. */
export type DateTest = (cell: string, column: number) => boolean;

function findKey(sample: readonly Row[], isDate: DateTest): Pick<TableHead, 'key' | 'dated'> {
  const firstAt = (test: DateTest): number =>
    commonest(sample.map(({ cells }) => cells.slice(0, SAMPLE_COLUMNS).findIndex(test)));
  const key = firstAt(isDate);
  return key >= 0 ? { key, dated: true } : { key: Math.max(0, firstAt(spellsNumber)), dated: false };
}

/** yfinance writes a row of fields and a row of tickers, in either order, and then the name of the dates. */
function stackedHeader(rows: readonly Row[], key: number): Pick<TableHead, 'header' | 'tickers'> | undefined {
  const fields = rows.findLast(({ cells }) => cells.slice(1).some((cell) => roleOf(cell)?.endsWith('close')));
  if (!fields) return undefined;
  const repeats = new Set(fields.cells).size < filledCount(fields);
  const tickers = rows.findLast(
    (row) =>
      row !== fields &&
      row.cells.length === fields.cells.length &&
      filledCount(row) >= Math.max(2, filledCount(fields) - 1) &&
      (repeats || namesField(row.cells[0], 'symbol')),
  );
  if (!tickers) return undefined;
  const cells = fields.cells.map((cell, at) => (at === key ? 'Date' : at === 0 ? '' : cell));
  return { header: { line: fields.line, cells }, tickers: tickers.cells };
}

/** The fullest row of names. Among equals, one with a known word beats a row of units, and the lower beats a title. */
function chooseHeader(candidates: readonly Row[], width: number): Row | undefined {
  const merit = (row: Row): number =>
    Math.min(filledCount(row), width) +
    (row.cells.length >= width - 1 && row.cells.some((cell) => /^(date|.*close)$/.test(roleOf(cell) ?? '')) ? 1.5 : 0) -
    (row.cells.length > width ? 0.5 : 0);
  return candidates.reduce<Row | undefined>(
    (best, row) => (!best || merit(row) >= merit(best) ? row : best),
    undefined,
  );
}

/** Without dates, a row with text for its number looks like a header. Directly below a full one, it is data. */
function withoutFaultyRows(names: readonly Row[], width: number): Row[] {
  const isFull = (row: Row): boolean =>
    row.cells.length === width && filledCount(row) === width && (width > 1 || !/\s/.test(row.cells[0]));
  const isRemark = ({ cells }: Row): boolean => /^#|:$/.test(cells[0]);
  return names.filter((row, at) => {
    const upper = names[at - 1];
    return !upper || upper.line + 1 < row.line || !isFull(upper) || isRemark(upper);
  });
}

/** R leaves the column of row names out of the header. */
function namesOf(header: Row, body: readonly Row[], width: number): readonly string[] {
  const cells = header.cells.with(0, header.cells[0].replace(/^#\s*/, ''));
  if (cells.length !== width - 1 || body.every((row) => !row.cells[width - 1])) return cells;
  const numbered = body.every(
    (row, at) => /^\d{1,7}$/.test(row.cells[0]) && (at === 0 || +row.cells[0] > +body[at - 1].cells[0]),
  );
  // Unquoted commas inside numbers also give rows a cell too many, and leave whole numbers beside the dates.
  const split = body.every((row) => /^-?\d+$/.test(row.cells[1]));
  const dated = isDateLike(body[0].cells[0]) && !cells.some((cell) => roleOf(cell) === 'date') && !split;
  return numbered || dated ? ['', ...cells] : cells;
}

export function findTableHead(head: readonly Row[], isDate: DateTest = isDateLike): TableHead {
  if (head.length === 0) throw new InputError('the file is empty');
  const sample: Row[] = [];
  for (const row of head) {
    if (isIsoDate(row.cells[0]) || (row.cells.some(isValue) && !isHeader(row))) sample.push(row);
    if (sample.length === SAMPLE_ROWS) break;
  }
  if (sample.length === 0) {
    throw new InputError(
      head.length === 1 ? 'the file has a header but no rows' : 'the file has no rows of dates or numbers',
    );
  }
  const { key, dated } = findKey(sample, isDate);
  const keyed = sample.filter(({ cells }) => (dated ? isDateLike : isValue)(cells[key] ?? ''));
  const usual = keyed.length > 0 ? keyed : sample;
  const width = commonest(usual.map(({ cells }) => cells.length));
  const fewest = Math.min(2, commonest(usual.map(filledCount)));
  const first = usual.find((row) => row.cells.length === width && filledCount(row) >= fewest) ?? usual[0];
  const above = head.slice(0, head.indexOf(first));
  const names = above.filter(isHeader);

  const stacked = stackedHeader(names.slice(-3), key);
  if (stacked) {
    const start = head.indexOf(names[names.length - 1]) + 1;
    return { ...stacked, hasHeader: true, titles: names.slice(0, -3), start, key, dated };
  }
  const header = chooseHeader(dated ? names : withoutFaultyRows(names, width), width);
  if (
    !header ||
    (width > 2 && header.cells.length === 1) ||
    (width > 2 && filledCount(header) === 1 && key === 0 && header.cells[0] !== '')
  ) {
    const start = head.indexOf(names.at(-1) as Row) + 1;
    const blank = { line: first.line, cells: first.cells.map(() => '') };
    return { header: blank, hasHeader: false, titles: head.slice(0, start), start, key, dated };
  }
  let start = head.indexOf(header) + 1;
  const titles = head.slice(0, start - 1);
  // A row of units or a rule of dashes may lie between the header and the dates.
  const isOrnament = (row: Row): boolean => (dated && isHeader(row)) || /^[-=_]{3,}$/.test(row.cells.join(''));
  while (start < above.length && isOrnament(head[start])) start++;
  const cells = namesOf(
    header,
    usual.filter((row) => row.cells.length === width),
    width,
  );
  return { header: { line: header.line, cells }, hasHeader: true, titles, start, key, dated };
}
