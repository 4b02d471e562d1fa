// Portfolio weights, fixed or by date.
import { InputError } from '../errors.js';
import { parseNumber } from './cells.js';
import { findDateColumns } from './columns.js';
import { orderDays } from './days.js';
import { isBlank, readRows, withPath, type Row } from './records.js';
import { readNumber, toColumns } from './table.js';

export interface Weights {
  readonly names: string[];
  /** The ISO date of each row, oldest first. Fixed weights have none. */
  readonly dates?: string[];
  /** A weight for each name: one row if they are fixed, and otherwise one for each date. */
  readonly rows: number[][];
}

function toWeights(allRows: readonly Row[]): Weights {
  const written = allRows.filter((row) => !isBlank(row));
  const bare = written[0]?.cells.length === 2 && parseNumber(written[0].cells[1]) !== undefined;
  const columns = toColumns(bare ? [{ line: 0, cells: ['name', 'weight'] }, ...written] : written);
  const dateColumns = findDateColumns(columns);
  const values = columns.filter((column) => !dateColumns.includes(column));
  if (dateColumns.length === 0 && values.length === 2 && parseNumber(values[0].cells[0]) === undefined)
    return { names: [...values[0].cells], rows: [values[1].cells.map((_, row) => readNumber(values[1], row))] };
  const { rows, dates } = orderDays(columns[0].cells.length, dateColumns);
  if (!dates && rows.length > 1) throw new InputError('several rows of weights need a column of dates');
  return {
    names: values.map(({ name }) => name),
    ...(dates && { dates: [...dates] }),
    rows: rows.map((row) => values.map((column) => readNumber(column, row))),
  };
}

/** Reads portfolio weights. They may be negative, and need not sum to one. */
export async function readWeights(path: string): Promise<Weights> {
  try {
    return toWeights(readRows(path));
  } catch (error) {
    throw withPath(path, error);
  }
}
