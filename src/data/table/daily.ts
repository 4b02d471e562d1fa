// A table as values by day: rows in order of time, and long format spread into columns for each ticker.
import { separateDates, type Calendar, type CalendarOptions } from './calendar.js';
import { areRowNumbers, isMissing, quote, resemblesNumber } from '../file/cells.js';
import { orderDays, type Days } from './days.js';
import { namesField, roleOf } from './headers.js';
import { checkTableSize } from '../file/limits.js';
import { cellError, type Column, type FileTable } from './table.js';

export interface DailyTable {
  /** All but the dates. */
  readonly columns: readonly Column[];
  readonly days: Days;
  readonly inUtc: boolean;
  readonly warnings: readonly string[];
}

/** The line of a cell that long format has no row for. */
export const NO_LINE = 0;

/** The column that tells apart the rows of one day. */
function findTickerColumn(columns: readonly Column[], { dates }: Calendar): Column | undefined {
  const varies = ({ cells }: Column): boolean => cells.some((cell) => cell !== cells[0]);
  const dayCount = dates.every((date, row) => row === 0 || date > dates[row - 1]) ? dates.length : new Set(dates).size;
  // A header such as "stock" may stand over prices, so numbers are tickers only where days repeat.
  const holdsNames = ({ cells, parse }: Column): boolean =>
    (parse(cells[0]) === undefined && !isMissing(cells[0])) ||
    (dayCount < dates.length && cells.every((cell) => /^\d+$/.test(cell)));
  const named = columns.find((column) => namesField(column.name, 'symbol') && varies(column) && holdsNames(column));
  if (named || dayCount > 0.75 * dates.length) return named;
  const isLabel = (cell: string): boolean => !isMissing(cell) && (!resemblesNumber(cell) || /^\d+\.?\p{L}/u.test(cell));
  return columns.find((column) => column.cells.every(isLabel) && varies(column));
}

function toWideFormat(values: readonly Column[], tickers: Column, calendar: Calendar): Omit<DailyTable, 'inUtc'> {
  const dates = [...new Set(calendar.dates)].sort();
  const positions = new Map(dates.map((date, position) => [date, position]));
  const fields = values.filter((column) => column !== tickers && !countsLines(column));
  const sources = new Map<string, Int32Array>();
  let repeats = 0;
  tickers.cells.forEach((ticker, row) => {
    if (ticker === '') throw cellError(tickers, row, 'names no asset');
    const rows = sources.get(ticker) ?? new Int32Array(dates.length).fill(-1);
    sources.set(ticker, rows);
    checkTableSize(dates.length, sources.size * dates.length * Math.max(1, fields.length));
    const position = positions.get(calendar.dates[row]) ?? 0;
    const earlier = rows[position];
    if (earlier < 0) rows[position] = row;
    else if (fields.every(({ cells }) => cells[row] === cells[earlier])) repeats++;
    else
      throw cellError(
        calendar.column,
        row,
        `repeats the day of ${quote(ticker)} on line ${tickers.lines[earlier]} with other values`,
      );
  });
  const columns = [...sources].flatMap(([ticker, rows]) => {
    const lines = Array.from(rows, (row) => (row < 0 ? NO_LINE : tickers.lines[row]));
    return fields.map((field) => ({
      ...field,
      ticker,
      lines,
      cells: Array.from(rows, (row) => (row < 0 ? '' : field.cells[row])),
    }));
  });
  const warnings = repeats > 0 ? [`Skipped ${repeats} exactly repeated row(s).`] : [];
  return { columns, days: { rows: dates.map((_, row) => row), dates }, warnings };
}

/** Row numbers would make two copies of a row differ. */
const countsLines = ({ cells }: Column): boolean => cells.length > 3 && areRowNumbers(cells);

const FIELD = 'adj(?:usted)?[ ._]?close|adjusted|open|high|low|close|volume';
const FIELD_LAST = new RegExp(`^(?<ticker>.+?)(?:[ ._]|', ')(?<field>${FIELD})$`, 'i');
const FIELD_FIRST = new RegExp(`^(?<field>${FIELD})(?:[ ._]|', ')(?<ticker>.+)$`, 'i');

/** Headers such as `SPY.Close` from R, or `Close_SPY` and `('Close', 'SPY')` from pandas. */
function withJoinedTickers(columns: readonly Column[]): readonly Column[] {
  if (columns.some(({ name, ticker }) => ticker || /close$/.test(roleOf(name) ?? ''))) return columns;
  const split = columns.flatMap((column) => {
    const name = column.name.replace(/^\('(.*)'\)$/, '$1');
    const parts = (FIELD_LAST.exec(name) ?? FIELD_FIRST.exec(name))?.groups;
    return parts ? { ...column, name: parts.field, ticker: parts.ticker } : [];
  });
  return split.length === columns.length && new Set(split.map(({ name }) => name)).size > 1 ? split : columns;
}

export function toDailyTable(table: FileTable, options: CalendarOptions): DailyTable {
  const { calendar, values } = separateDates(table.columns, options);
  const inUtc = calendar?.inUtc ?? false;
  const tickers = calendar && findTickerColumn(values, calendar);
  if (tickers) {
    const wide = toWideFormat(values, tickers, calendar);
    return { ...wide, inUtc, warnings: [...table.warnings, ...wide.warnings] };
  }
  const { days, warnings } = calendar
    ? orderDays(
        calendar,
        values.filter((column) => !countsLines(column) || values.length === 1),
      )
    : { days: { rows: table.columns[0].cells.map((_, row) => row) }, warnings: [] };
  return { columns: withJoinedTickers(values), days, inUtc, warnings: [...table.warnings, ...warnings] };
}
