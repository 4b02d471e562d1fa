// From a column's cells to returns.
import { isMissing } from './file/cells.js';
import type { ColumnChoice } from './table/columns.js';
import type { Days } from './table/days.js';
import type { PricesOrReturns } from './table/prices-or-returns.js';
import { priceBefore, type Previous } from './previous.js';
import type { Series } from './series.js';
import { cellError, MISSING_CODES, readNumber, type Column } from './table/table.js';

/** Gives a test of whether a row has no value. Among returns of ordinary size, -99.99 and the like are codes for none. */
export function gapTest({ cells, parse }: Column, kind: PricesOrReturns): (row: number) => boolean {
  let ordinary: boolean | undefined;
  const isCode = (cell: string): boolean =>
    cell.startsWith('-99') &&
    MISSING_CODES.includes(parse(cell) ?? 0) &&
    (ordinary ??=
      cells.filter((text) => Math.abs(parse(text) ?? 0) > 20 && !text.startsWith('-99')).length < cells.length / 20);
  return (row) => isMissing(cells[row]) || (kind === 'returns' && isCode(cells[row]));
}

/** 0.5% beside 0.004 could mean either unit. */
function checkPercentSigns(column: Column, rows: readonly number[]): void {
  const signed = rows.filter((row) => column.cells[row].includes('%'));
  if (signed.length === 0) return;
  const bare = rows.filter((row) => !column.cells[row].includes('%') && column.parse(column.cells[row]) !== 0);
  if (bare.length === 0) return;
  if (signed.length <= bare.length) throw cellError(column, signed[0], 'has a percent sign, unlike the other values');
  throw cellError(column, bare[0], 'has no percent sign, unlike the other values');
}

function readValue(column: Column, row: number, kind: PricesOrReturns): number {
  const value = readNumber(column, row);
  if (kind === 'prices' && value <= 0) {
    throw cellError(column, row, 'is not a price above zero; if the column holds returns, use --input returns');
  }
  return value;
}

/** Two prices this close, as a ratio, differ only by rounding. */
const SAME_PRICE = 1e-5;

export function readReturns(
  { name, column }: ColumnChoice,
  kind: PricesOrReturns,
  days: Days,
  previous?: Previous,
): Series {
  const { rows, dates } = days;
  const before = kind === 'prices' ? priceBefore(previous, days) : undefined;
  const values = new Float64Array([before ?? [], rows.map((row) => readValue(column, row, kind))].flat());
  checkPercentSigns(column, rows);
  const returns =
    kind === 'prices' ? values.slice(1).map((price, earlier) => 100 * Math.log(price / values[earlier])) : values;
  // The last stored day by itself is no fault in an update: there is just nothing new.
  if (returns.length === 0 && !previous) throw cellError(column, rows[0], 'is the only price, and a return takes two');
  const lone = returns.length === 0 && previous?.date !== undefined && dates?.[0] === previous.date;
  if (lone && Math.abs(values[0] / (previous.price ?? values[0]) - 1) > SAME_PRICE)
    throw cellError(
      column,
      rows[0],
      'is not the stored price of that day; add the day before, to tell a rescaling from a revision',
    );
  return {
    name,
    returns,
    ...(dates && { dates: dates.slice(dates.length - returns.length) }),
    ...(kind === 'prices' && { lastPrice: values.at(-1) }),
  };
}
