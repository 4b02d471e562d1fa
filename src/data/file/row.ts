// A row of text cells: what every format is turned into.
import { InputError } from '../../errors.js';
import { quote } from './cells.js';

/** Blank rows are never passed on. */
export interface Row {
  /** The line of the file on which the row starts, counted from 1. */
  readonly line: number;
  readonly cells: readonly string[];
}

/** What reading the file showed, apart from its rows. */
export interface FileRemarks {
  separator?: string;
  readonly warnings: string[];
}

export const isBlank = (cells: readonly string[]): boolean => !cells[0] && cells.every((cell) => cell === '');

export const quoteRow = ({ cells }: Row): string => quote(cells.join(',').replace(/,+$/, ''));

/** An error that shows the user where a cell is, and what it holds. */
export const faultAt = (line: number, header: string, cell: string, problem: string): InputError =>
  new InputError(`line ${line}, column ${quote(header)}: ${cell === '' ? 'an empty cell' : quote(cell)} ${problem}`);

export const rowError = (header: Row, { cells, line }: Row, index: number, problem: string): InputError =>
  faultAt(line, header.cells[index] || `column${index + 1}`, cells[index], problem);

/** Puts the file's name before a complaint about its contents. */
export const withPath = (path: string, error: unknown): unknown =>
  error instanceof InputError ? new InputError(`${path === '-' ? 'standard input' : path}: ${error.message}`) : error;
