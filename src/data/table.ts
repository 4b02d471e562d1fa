// From rows of text to named columns. Title lines, footers and long formats belong here.
import { InputError } from '../errors.js';
import { parseNumber, quote, resemblesDate } from './cells.js';
import { roleOf } from './headers.js';
import { isBlank, type Row } from './records.js';

export interface Column {
  /** The header as written; without one, `column1`, `column2` and so on. */
  readonly name: string;
  readonly cells: readonly string[];
  /** The line of the file that holds each cell. */
  readonly lines: readonly number[];
}

/** An error that shows the user where a cell is, and what it holds. */
export function cellError(column: Column, row: number, problem: string): InputError {
  const cell = column.cells[row] === '' ? 'an empty cell' : quote(column.cells[row]);
  return new InputError(`line ${column.lines[row]}, column ${quote(column.name)}: ${cell} ${problem}`);
}

export const NOT_A_NUMBER = 'is not a finite decimal number such as 1234.5';

export function readNumber(column: Column, row: number): number {
  const value = parseNumber(column.cells[row]);
  if (value === undefined) throw cellError(column, row, NOT_A_NUMBER);
  return value;
}

/** As `cellError`, for a row that is read on its own. */
export const rowError = (header: Row, { cells, line }: Row, index: number, problem: string): InputError =>
  cellError({ name: header.cells[index] || `column${index + 1}`, cells: [cells[index]], lines: [line] }, 0, problem);

/** A bad first value, such as `NaN` or `0x1F`, must be reported as one and not pass for a header. */
function isName(cell: string): boolean {
  const failedNumber = /^[-+#]?(n\/?a|nan|null|none|inf|infinity|0x[\da-f]+|[\d.]+e[-+]?\d*)$/i;
  return /\p{L}/u.test(cell) && !failedNumber.test(cell) && !resemblesDate(cell);
}

export function isHeader({ cells }: Row): boolean {
  // Beside a header such as "date", a number is a ticker.
  if (cells.some((cell) => roleOf(cell) === 'date')) return true;
  return cells.some(isName) && cells.every((cell) => parseNumber(cell) === undefined);
}

export function checkSeparator({ cells, line }: Row): void {
  if (cells.length === 1 && /[;\t|]/.test(cells[0])) {
    throw new InputError(`line ${line}: ${quote(cells[0])} is not separated by commas`);
  }
}

export function checkWidth(row: Row, first: Row): void {
  if (row.cells.length === first.cells.length) return;
  throw new InputError(
    `line ${row.line}: ${quote(row.cells.join(','))} has ${row.cells.length} comma-separated cell(s), ` +
      `but line ${first.line} has ${first.cells.length}`,
  );
}

function checkShape(rows: readonly Row[]): void {
  checkSeparator(rows[0]);
  for (const row of rows) {
    // In a single column, a blank line is a missing value.
    if (isBlank(row)) throw new InputError(`line ${row.line} is empty; fill it in or remove it`);
    checkWidth(row, rows[0]);
  }
}

export function toColumns(allRows: readonly Row[]): Column[] {
  const start = allRows.findIndex((row) => !isBlank(row));
  if (start < 0) throw new InputError('the file is empty');
  const rows = allRows.slice(start, allRows.findLastIndex((row) => !isBlank(row)) + 1);
  checkShape(rows);

  const header = isHeader(rows[0]) ? rows.shift() : undefined;
  if (rows.length === 0) throw new InputError('the file has a header but no rows');
  const lines = rows.map((row) => row.line);
  return rows[0].cells.map((_, index) => ({
    name: header?.cells[index] || `column${index + 1}`,
    cells: rows.map((row) => row.cells[index]),
    lines,
  }));
}
