// The sizes past which a file is refused. Each is far above real use, and below what would exhaust memory.
import { InputError } from '../../errors.js';

/** Unpacked, for a file that is held whole. */
export const MOST_HELD_BYTES = 256e6;
/** Unpacked, for bars and trades, which are streamed. */
export const MOST_STREAMED_BYTES = 50e9;
export const LONGEST_LINE = 1_000_000;
/** Room for 2,000 tickers with six fields each. */
const MOST_COLUMNS = 16_384;
const MOST_HELD_ROWS = 3_000_000;
const MOST_HELD_CELLS = 20_000_000;

export const sizeError = (limit: number): InputError =>
  new InputError(`the file is larger than ${limit / 1e6} MB unpacked; keep only the rows and columns that you need`);

export function checkTableSize(rows: number, cells: number): void {
  if (rows <= MOST_HELD_ROWS && cells <= MOST_HELD_CELLS) return;
  const limit = rows > MOST_HELD_ROWS ? `${MOST_HELD_ROWS} rows` : `${MOST_HELD_CELLS} cells`;
  throw new InputError(`the table has more than ${limit}; keep only the rows and columns that you need`);
}

export function checkColumnCount(count: number, line: number): void {
  if (count > MOST_COLUMNS) throw new InputError(`line ${line} has more than ${MOST_COLUMNS} columns`);
}
