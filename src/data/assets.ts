// Several assets on one calendar.
import { InputError } from '../errors.js';
import { isMissing, quote, resemblesNumber } from './cells.js';
import { chooseColumns, findDateColumns } from './columns.js';
import { orderDays, selectDays } from './days.js';
import { namesField } from './headers.js';
import type { InputOptions } from './input.js';
import { detectKind } from './kind.js';
import { checkKind, toSeries, type Reading } from './read.js';
import { readRows, withPath } from './records.js';
import { toColumns, type Column } from './table.js';

function alignAssets(columns: readonly Column[], options: InputOptions): Reading {
  const dateColumns = findDateColumns(columns);
  const allDays = orderDays(columns[0].cells.length, dateColumns);
  const { rows, dates } = selectDays(allDays, options);
  const values = columns.filter((column) => !dateColumns.includes(column));
  if (!options.columns && values.some(({ name }) => namesField(name, 'high') || namesField(name, 'open')))
    throw new InputError("the file is one asset's table of open, high, low and close, not several assets");
  const chosen = options.columns
    ? chooseColumns(values, options.columns)
    : values.filter(({ cells }) => cells.some(resemblesNumber));
  if (chosen.length < 2) throw new InputError(`a portfolio needs at least 2 assets, not ${chosen.length}`);
  const kinds = chosen.map((column) => options.input ?? detectKind(column, allDays.rows));
  const odd = kinds.findIndex((kind) => kind !== kinds[0]);
  if (odd >= 0) throw new InputError(`column ${quote(chosen[odd].name)} holds ${kinds[odd]}, unlike the first`);
  const whole = rows.map((row) => chosen.every(({ cells }) => !isMissing(cells[row])));
  const days = { rows: rows.filter((_, day) => whole[day]), dates: dates?.filter((_, day) => whole[day]) };
  const dropped = rows.length - days.rows.length;
  return {
    series: chosen.map((column) => toSeries(column, kinds[0], days)),
    notes: [`Read ${chosen.length} assets as ${kinds[0]}: ${days.rows.length} rows, ${dropped} dropped.`],
    warnings: [],
    measured: false,
  };
}

/** Reads several assets as series with the same dates. */
export async function readAssets(path: string, options: InputOptions = {}): Promise<Reading> {
  checkKind(options);
  try {
    return alignAssets(toColumns(readRows(path)), options);
  } catch (error) {
    throw withPath(path, error);
  }
}
