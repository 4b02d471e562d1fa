// A file of any format as rows. It is read once, from start to end, so a pipe serves as well.
import { InputError } from '../../errors.js';
import type { Dialect } from './dialect.js';
import { checkTableSize, MOST_HELD_BYTES, MOST_STREAMED_BYTES, sizeError } from './limits.js';
import { withPath, type FileRemarks, type Row } from './row.js';
import { CHUNK_BYTES, formatOf, prepend, readBytes, streamBytes } from './bytes.js';
import { Splitter } from './splitter.js';

export interface Contents {
  readonly rows: readonly Row[];
  readonly findings: FileRemarks;
}

export interface RowSource {
  /** The first rows, from which to tell what the file holds. */
  readonly head: readonly Row[];
  readonly findings: FileRemarks;
  /** Every row, those of the head too. They come in batches because awaiting a row costs more than reading it. */
  stream(): AsyncIterable<readonly Row[]>;
  /** Every row at once, which a lower limit on size applies to. */
  gather(): Promise<Contents>;
}

export const HEAD_ROWS = 1000;

/** Gives a function that appends batches to `rows`, within the limits of a table. */
function collector(rows: Row[]): (batch: readonly Row[]) => void {
  let cells = 0;
  return (batch) => {
    for (const row of batch) {
      rows.push(row);
      cells += row.cells.length;
    }
    checkTableSize(rows.length, cells);
  };
}

function* textRows(bytes: Buffer, splitter: Splitter): Generator<Row[]> {
  for (let start = 0; start < bytes.length; start += CHUNK_BYTES)
    yield splitter.rowsOf(bytes.subarray(start, start + CHUNK_BYTES));
  yield splitter.rowsOf();
}

/** The libraries are loaded only here, so that a text file does not wait for them. */
async function* packedRows(bytes: Buffer, dialect: Dialect, findings: FileRemarks): AsyncGenerator<Row[]> {
  const isParquet = formatOf(bytes) === 'parquet';
  if (isParquet && dialect.sheet !== undefined) throw new InputError('--sheet is for xlsx workbooks, not Parquet');
  try {
    if (isParquet) return yield* (await import('./parquet.js')).parquetRows(bytes);
    const text = (await import('./zip.js')).unpackZip(bytes);
    if (text) yield* textRows(text, new Splitter(dialect, findings));
    else yield await (await import('./workbook.js')).workbookRows(bytes, dialect.sheet);
  } catch (error) {
    if (error instanceof InputError || (error as NodeJS.ErrnoException).code === 'ERR_MODULE_NOT_FOUND') throw error;
    const format = isParquet ? 'Parquet' : 'xlsx or zip';
    throw new InputError(`the ${format} file is damaged or cannot be read (${(error as Error).message})`);
  }
}

async function* streamRows(
  path: string,
  dialect: Dialect,
  findings: FileRemarks,
  limit: { bytes: number },
): AsyncGenerator<Row[]> {
  let splitter: Splitter | undefined;
  const packed: Buffer[] = [];
  let size = 0;
  for await (const chunk of streamBytes(path)) {
    if (size === 0 && formatOf(chunk) === 'text') splitter = new Splitter(dialect, findings);
    size += chunk.length;
    if (size > limit.bytes) throw sizeError(limit.bytes);
    if (splitter) yield splitter.rowsOf(chunk);
    else packed.push(chunk);
  }
  if (splitter) yield splitter.rowsOf();
  else yield* packedRows(Buffer.concat(packed), dialect, findings);
}

/** Lends a file's rows to `use`, closes the file whatever happens, and names it in any `InputError`. */
export async function withRows<Result>(
  path: string,
  dialect: Dialect,
  use: (source: RowSource) => Promise<Result>,
): Promise<Result> {
  const findings: FileRemarks = { warnings: [] };
  const limit = { bytes: MOST_HELD_BYTES };
  const rest = streamRows(path, dialect, findings, limit);
  try {
    const rows: Row[] = [];
    const collect = collector(rows);
    while (rows.length < HEAD_ROWS) {
      const next = await rest.next();
      if (next.done) break;
      collect(next.value);
    }
    return await use({
      head: rows.slice(0, HEAD_ROWS),
      findings,
      stream() {
        limit.bytes = MOST_STREAMED_BYTES;
        return prepend([rows], rest);
      },
      async gather() {
        for await (const batch of rest) collect(batch);
        return { rows, findings };
      },
    });
  } catch (error) {
    throw withPath(path, error);
  } finally {
    await rest.return(undefined);
  }
}

/** The rows of a text file, without waiting. */
export function readContents(path: string, dialect: Dialect): Contents {
  const bytes = readBytes(path);
  if (formatOf(bytes) !== 'text')
    throw new InputError('readSeries reads only text; for xlsx, zip and Parquet use await readInput(path)');
  const findings: FileRemarks = { warnings: [] };
  const rows: Row[] = [];
  const collect = collector(rows);
  for (const batch of textRows(bytes, new Splitter(dialect, findings))) collect(batch);
  return { rows, findings };
}
