// From a file's bytes to rows of text. Other encodings, separators and containers belong here.
import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { CsvError, parse } from 'csv-parse/sync';
import { InputError } from '../errors.js';

export interface Row {
  /** The line of the file on which the row ends, counted from 1. */
  readonly line: number;
  readonly cells: readonly string[];
}

const FILE_FAULTS: Readonly<Record<string, string>> = {
  ENOENT: 'there is no such file',
  ENOTDIR: 'there is no such file',
  EISDIR: 'this is a folder, not a file',
  EACCES: 'permission to read the file is denied',
  Z_BUF_ERROR: 'the gzip file is cut short',
  Z_DATA_ERROR: 'the gzip file is damaged',
};

export function fileError(error: unknown): InputError {
  const { code, message } = error as NodeJS.ErrnoException;
  return new InputError(FILE_FAULTS[code ?? ''] ?? `the file cannot be read (${message})`);
}

/** Puts the file's name before a complaint about its contents. */
export const withPath = (path: string, error: unknown): unknown =>
  error instanceof InputError ? new InputError(`${path}: ${error.message}`) : error;

export const isGzip = (bytes: Uint8Array): boolean => bytes[0] === 0x1f && bytes[1] === 0x8b;

export const isBlank = (row: Row): boolean => row.cells.every((cell) => cell === '');

export const quoteError = (line: number): InputError =>
  new InputError(`line ${line} has an unclosed or misplaced quote, or a separator other than the comma`);

/** TextDecoder puts U+FFFD wherever the bytes are not UTF-8. */
export function checkText(text: string, linesBefore: number): void {
  const fault = text.search(/[\0\uFFFD]/);
  if (fault < 0) return;
  const line = linesBefore + text.slice(0, fault).split('\n').length;
  throw new InputError(`line ${line} is not UTF-8 text; save the file as CSV in UTF-8`);
}

function parseQuoted(text: string, linesBefore: number): Row[] {
  const rows: Row[] = [];
  try {
    parse(text, {
      trim: true,
      relax_column_count: true,
      on_record: (cells: string[], { lines }) => {
        rows.push({ line: linesBefore + lines, cells: cells.map((cell) => cell.trim()) });
        return null;
      },
    });
  } catch (error) {
    throw error instanceof CsvError ? quoteError((rows.at(-1)?.line ?? linesBefore) + 1) : error;
  }
  return rows;
}

/** The rows in a stretch of a file that starts and ends between rows. */
export function parseRows(stretch: string, linesBefore: number): Row[] {
  const text = stretch.replace(/\r\n?/g, '\n');
  checkText(text, linesBefore);
  if (text.includes('"')) return parseQuoted(text, linesBefore);

  // Without quotes, splitting gives the same rows several times faster.
  const lines = text.split('\n');
  if (lines.at(-1) === '') lines.pop();
  const padded = /[^\S\n]/.test(text);
  return lines.map((line, index) => {
    const cells = line.split(',');
    return { line: linesBefore + index + 1, cells: padded ? cells.map((cell) => cell.trim()) : cells };
  });
}

function readBytes(path: string): Buffer {
  try {
    const bytes = readFileSync(path);
    return isGzip(bytes) ? gunzipSync(bytes) : bytes;
  } catch (error) {
    throw fileError(error);
  }
}

/** TextDecoder drops a byte-order mark. */
export const readRows = (path: string): Row[] => parseRows(new TextDecoder().decode(readBytes(path)), 0);
