// From a row's cells to a bar. A trade is a bar of one price.
import { isMissing } from '../file/cells.js';
import { numberProblem } from '../table/numbers.js';
import { rowError, type Row } from '../file/row.js';
import type { BarColumns } from './bar-columns.js';

export interface Bar {
  readonly time: number;
  readonly open: number;
  readonly high: number;
  readonly low: number;
  readonly close: number;
  readonly volume: number;
  readonly trades: number;
}

// Within these, no sum or ratio can overflow.
const LARGEST = 1e100;
const SMALLEST_PRICE = 1e-100;

function readAmount({ header, readers }: BarColumns, row: Row, index: number): number {
  const value = readers[index](row.cells[index]);
  if (value === undefined) throw rowError(header, row, index, numberProblem(row.cells[index]));
  if (value < 0) throw rowError(header, row, index, 'is below zero');
  if (value > LARGEST) throw rowError(header, row, index, `is beyond ${LARGEST}`);
  return value;
}

function readPrice(barColumns: BarColumns, row: Row, index: number): number {
  const price = readAmount(barColumns, row, index);
  if (price < SMALLEST_PRICE) throw rowError(barColumns.header, row, index, 'is not a price above zero');
  return price;
}

/** Gives nothing for a row that only marks a missing bar. Parts that the file lacks are filled from the close. */
export function readBar(barColumns: BarColumns, row: Row, time: number): Bar | undefined {
  const { header } = barColumns;
  if (isMissing(row.cells[barColumns.close])) return undefined;
  const close = readPrice(barColumns, row, barColumns.close);
  const high = barColumns.high === undefined ? close : readPrice(barColumns, row, barColumns.high);
  const low = barColumns.low === undefined ? close : readPrice(barColumns, row, barColumns.low);
  if (high < low && barColumns.high !== undefined)
    throw rowError(header, row, barColumns.high, `is below the bar's low, ${low}`);
  return {
    time,
    open: barColumns.open === undefined ? close : readPrice(barColumns, row, barColumns.open),
    high,
    low,
    close,
    volume: barColumns.volume === undefined ? 0 : readAmount(barColumns, row, barColumns.volume),
    trades: barColumns.trades === undefined ? 1 : readAmount(barColumns, row, barColumns.trades),
  };
}

/** One bar for the span of two. */
export const mergeBars = (earlier: Bar, later: Bar): Bar => ({
  time: later.time,
  open: earlier.open,
  high: Math.max(earlier.high, later.high),
  low: Math.min(earlier.low, later.low),
  close: later.close,
  volume: earlier.volume + later.volume,
  trades: earlier.trades + later.trades,
});
