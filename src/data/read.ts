import { InputError } from '../errors.js';
import { carryColumns } from './carried.js';
import { quote } from './cells.js';
import { chooseColumns, findDateColumns, hasName } from './columns.js';
import { orderDays, selectDays, type Days, type Range } from './days.js';
import { roleOf } from './headers.js';
import { detectKind, type Kind } from './kind.js';
import { readRows, withPath } from './records.js';
import type { Series } from './series.js';
import { cellError, readNumber, toColumns, type Column } from './table.js';

export interface ReadOptions extends Range {
  /** Headers of the columns to read, in any letter case. The default is the one column that can be meant. */
  readonly columns?: readonly string[];
  /** What the columns hold. The default is to tell from the header, or else from the values. */
  readonly input?: Kind;
  /** Headers of further columns, such as regressors, that each series is to carry as they stand. */
  readonly extra?: readonly string[];
  /** Also carry the realized measures that the file has, and `range`, `overnight` and `intensity` where it allows. */
  readonly realized?: boolean;
}

export interface Reading {
  readonly series: Series[];
  /** For each series, one line on what was read. A line on the bars or trades comes first if they were measured. */
  readonly notes: string[];
  /** What was left out, and why. */
  readonly warnings: string[];
  /** Whether the days were measured from intraday bars or trades, which puts their variances in percent squared. */
  readonly measured: boolean;
}

function readValue(column: Column, row: number, kind: Kind): number {
  const value = readNumber(column, row);
  if (kind === 'prices' && value <= 0) {
    throw cellError(column, row, 'is not a price above zero; if the column holds returns, use --input returns');
  }
  return value;
}

export function toSeries(column: Column, kind: Kind, { rows, dates }: Days): Series {
  const values = Float64Array.from(rows, (row) => readValue(column, row, kind));
  const returns =
    kind === 'prices' ? values.slice(1).map((price, previous) => 100 * Math.log(price / values[previous])) : values;
  if (returns.length === 0) throw cellError(column, rows[0], 'is the only price, and a return takes two');
  return { name: column.name, returns, ...(dates && { dates: dates.slice(-returns.length) }) };
}

function describeReading(column: Column, kind: Kind, { rows, dates }: Days): string {
  const span = dates ? `${dates[0]} to ${dates.at(-1)}` : `undated, rows ${rows[0] + 1} to ${rows[0] + rows.length}`;
  const reversal = rows[0] > rows[1] ? ' (newest first in the file)' : '';
  const conversion = kind === 'prices' ? `, giving ${rows.length - 1} log returns in percent` : '';
  return `Read column ${quote(column.name)} as ${kind}: ${rows.length} rows, ${span}${reversal}${conversion}.`;
}

export function readColumns(columns: readonly Column[], options: ReadOptions): Reading {
  const dateColumns = findDateColumns(columns);
  const allDays = orderDays(columns[0].cells.length, dateColumns);
  const days = selectDays(allDays, options);
  const valueColumns = columns.filter((column) => !dateColumns.includes(column));

  const { extra = [], realized = false } = options;
  // A regressor is no rival for being the series, unless its header says that it holds prices or returns.
  const rivals = valueColumns.filter((column) => roleOf(column.name) || !extra.some((name) => hasName(column, name)));
  const series: Series[] = [];
  const notes: string[] = [];
  const warnings: string[] = [];
  for (const column of chooseColumns(options.columns ? valueColumns : rivals, options.columns)) {
    const kind = options.input ?? detectKind(column, allDays.rows);
    const bare = toSeries(column, kind, days);
    const rows = days.rows.slice(-bare.returns.length);
    const carried = carryColumns({ columns: valueColumns, allDays, rows }, extra, realized);
    series.push(extra.length > 0 || realized ? { ...bare, columns: carried.columns } : bare);
    notes.push(describeReading(column, kind, days));
    warnings.push(...carried.warnings);
  }
  return { series, notes, warnings: [...new Set(warnings)], measured: false };
}

export function checkKind({ input }: ReadOptions): void {
  if (input === undefined || input === 'prices' || input === 'returns') return;
  throw new InputError(`--input must be prices or returns, not ${quote(String(input))}`);
}

/** Reads returns from a daily CSV file of prices or returns. Whatever cannot be read with certainty is an `InputError`. */
export function readSeries(path: string, options: ReadOptions = {}): Reading {
  checkKind(options);
  try {
    return readColumns(toColumns(readRows(path)), options);
  } catch (error) {
    throw withPath(path, error);
  }
}
