// From a row's cells to a bar. A trade is a bar of one price.
import { isMissing } from '../file/cells.js';
import { numberProblem } from '../table/numbers.js';
import { rowError, type Row } from '../file/row.js';
import type { BarColumns } from './layout.js';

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

function readPrice(layout: BarColumns, row: Row, index: number): number {
  const price = readAmount(layout, row, index);
  if (price < SMALLEST_PRICE) throw rowError(layout.header, row, index, 'is not a price above zero');
  return price;
}

/** Gives nothing for a row that only marks a missing bar. Parts that the file lacks are filled from the close. */
export function readBar(layout: BarColumns, row: Row, time: number): Bar | undefined {
  const { header } = layout;
  if (isMissing(row.cells[layout.close])) return undefined;
  const close = readPrice(layout, row, layout.close);
  const high = layout.high === undefined ? close : readPrice(layout, row, layout.high);
  const low = layout.low === undefined ? close : readPrice(layout, row, layout.low);
  if (high < low && layout.high !== undefined)
    throw rowError(header, row, layout.high, `is below the bar's low, ${low}`);
  return {
    time,
    open: layout.open === undefined ? close : readPrice(layout, row, layout.open),
    high,
    low,
    close,
    volume: layout.volume === undefined ? 0 : readAmount(layout, row, layout.volume),
    trades: layout.trades === undefined ? 1 : readAmount(layout, row, layout.trades),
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
