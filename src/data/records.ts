// From a file's bytes to rows of text. Other encodings, separators and containers belong here.
import { readFileSync } from 'node:fs';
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
};

function readText(path: string): string {
  let bytes: Buffer;
  try {
    bytes = readFileSync(path);
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    throw new InputError(FILE_FAULTS[code ?? ''] ?? `the file cannot be read (${message})`);
  }
  // TextDecoder drops a byte-order mark, and puts U+FFFD wherever the bytes are not UTF-8.
  const text = new TextDecoder().decode(bytes).replace(/\r\n?/g, '\n');
  const fault = text.search(/[\0\uFFFD]/);
  if (fault >= 0) {
    const line = text.slice(0, fault).split('\n').length;
    throw new InputError(`line ${line} is not UTF-8 text; save the file as uncompressed CSV in UTF-8`);
  }
  return text;
}

export function readRows(path: string): Row[] {
  const rows: Row[] = [];
  try {
    parse(readText(path), {
      trim: true,
      relax_column_count: true,
      on_record: (cells: string[], { lines }) => {
        rows.push({ line: lines, cells: cells.map((cell) => cell.trim()) });
        return null;
      },
    });
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    const line = (rows.at(-1)?.line ?? 0) + 1;
    throw new InputError(`line ${line} has an unclosed or misplaced quote, or a separator other than the comma`);
  }
  return rows;
}
