import { InputError } from '../errors.js';
import { parseNumber, quote } from './cells.js';
import { chooseColumns, findDateColumns, namedColumn } from './columns.js';
import { orderDays, selectDays, type Days, type Range } from './days.js';
import { roleOf } from './headers.js';
import { detectKind, type Kind } from './kind.js';
import { readRows } from './records.js';
import type { Series } from './series.js';
import { cellError, toColumns, type Column } from './table.js';

export interface ReadOptions extends Range {
  /** Headers of the columns to read, in any letter case. The default is the one column that can be meant. */
  readonly columns?: readonly string[];
  /** What the columns hold. The default is to tell from the header, or else from the values. */
  readonly input?: Kind;
  /** Headers of further columns, such as regressors, that each series is to carry as they stand. */
  readonly extra?: readonly string[];
}

export interface Reading {
  readonly series: Series[];
  /** For each series, one line on what was read. */
  readonly notes: string[];
}

function readValue(column: Column, row: number, kind: Kind): number {
  const value = parseNumber(column.cells[row]);
  if (value === undefined) throw cellError(column, row, 'is not a finite decimal number such as 1234.5');
  if (kind === 'prices' && value <= 0) {
    throw cellError(column, row, 'is not a price above zero; if the column holds returns, use --input returns');
  }
  return value;
}

function toSeries(column: Column, kind: Kind, { rows, dates }: Days): Series {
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

function readColumns(columns: readonly Column[], options: ReadOptions): Reading {
  const dateColumns = findDateColumns(columns);
  const allDays = orderDays(columns[0].cells.length, dateColumns);
  const days = selectDays(allDays, options);
  const valueColumns = columns.filter((column) => !dateColumns.includes(column));

  const reading: Reading = { series: [], notes: [] };
  const extra = (options.extra ?? []).map((name) => [name, namedColumn(valueColumns, name)] as const);
  // A regressor is no rival for being the series, unless its header says that it holds prices or returns.
  const rivals = valueColumns.filter((column) => roleOf(column.name) || !extra.some(([, used]) => used === column));
  for (const column of chooseColumns(options.columns ? valueColumns : rivals, options.columns)) {
    const kind = options.input ?? detectKind(column, allDays.rows);
    const series = toSeries(column, kind, days);
    const rows = days.rows.slice(-series.returns.length);
    const carried = extra.map(([name, source]) => [
      name,
      Float64Array.from(rows, (row) => readValue(source, row, 'returns')),
    ]);
    reading.series.push(extra.length === 0 ? series : { ...series, columns: Object.fromEntries(carried) });
    reading.notes.push(describeReading(column, kind, days));
  }
  return reading;
}

/** Reads returns from a CSV file of prices or returns. Whatever cannot be read with certainty is an `InputError`. */
export function readSeries(path: string, options: ReadOptions = {}): Reading {
  if (options.input !== undefined && options.input !== 'prices' && options.input !== 'returns') {
    throw new InputError(`--input must be prices or returns, not ${quote(String(options.input))}`);
  }
  try {
    return readColumns(toColumns(readRows(path)), options);
  } catch (error) {
    throw error instanceof InputError ? new InputError(`${path}: ${error.message}`) : error;
  }
}
