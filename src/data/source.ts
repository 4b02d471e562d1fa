// A file as a stream of rows. It is read once, from start to end, so a pipe serves as well.
import { createReadStream } from 'node:fs';
import { pipeline } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { InputError } from '../errors.js';
import { checkText, fileError, isBlank, isGzip, parseRows, quoteError, withPath, type Row } from './records.js';

export interface RowSource {
  /** The first rows that are not blank, from which to tell what the file holds. */
  readonly head: readonly Row[];
  /** Every row, those of the head too. They come in batches because awaiting a row costs more than reading it. */
  readonly batches: AsyncIterable<readonly Row[]>;
}

const HEAD_ROWS = 1000;
const LONGEST_LINE = 1_000_000;

async function* prepend<Item>(first: readonly Item[], rest: AsyncIterable<Item>): AsyncGenerator<Item> {
  yield* first;
  yield* rest;
}

async function* streamBytes(path: string): AsyncGenerator<Buffer> {
  let chunks: NodeJS.AsyncIterator<Buffer> | undefined;
  try {
    chunks = createReadStream(path)[Symbol.asyncIterator]();
    const first = await chunks.next();
    if (first.done) return;
    const bytes = prepend([first.value], chunks);
    // A fault anywhere in the pipeline also ends the loop over its last stream, so the callback has nothing to do.
    yield* isGzip(first.value) ? pipeline(bytes, createGunzip({ chunkSize: 65_536 }), () => {}) : bytes;
  } catch (error) {
    throw fileError(error);
  } finally {
    await chunks?.return?.();
  }
}

/** Where the last whole row ends. A final carriage return waits, as a line feed may follow it. */
function endOfRows(text: string): number {
  if (!text.includes('"')) return Math.max(text.lastIndexOf('\n'), text.slice(0, -1).lastIndexOf('\r')) + 1;
  let end = 0;
  let quoted = false;
  for (let index = 0; index < text.length; index++) {
    const character = text[index];
    if (character === '"') quoted = !quoted;
    else if (!quoted && (character === '\n' || (character === '\r' && index + 1 < text.length))) end = index + 1;
  }
  return end;
}

async function* streamRows(path: string): AsyncGenerator<Row[]> {
  const decoder = new TextDecoder();
  let pending = '';
  let linesBefore = 0;
  for await (const bytes of streamBytes(path)) {
    pending += decoder.decode(bytes, { stream: true });
    const end = endOfRows(pending);
    const rows = parseRows(pending.slice(0, end), linesBefore);
    linesBefore = rows.at(-1)?.line ?? linesBefore;
    pending = pending.slice(end);
    yield rows;
    if (pending.length <= LONGEST_LINE) continue;
    checkText(pending, linesBefore);
    if (/[\r\n]./.test(pending)) throw quoteError(linesBefore + 1);
    throw new InputError(`line ${linesBefore + 1} is longer than ${LONGEST_LINE} characters`);
  }
  yield parseRows(pending + decoder.decode(), linesBefore);
}

/** Lends a file's rows to `use`, closes the file whatever happens, and names it in any `InputError`. */
export async function withRows<Result>(path: string, use: (source: RowSource) => Promise<Result>): Promise<Result> {
  const rest = streamRows(path);
  try {
    const seen: Row[][] = [];
    let head: Row[] = [];
    while (head.length < HEAD_ROWS) {
      const next = await rest.next();
      if (next.done) break;
      seen.push(next.value);
      head = head.concat(next.value.filter((row) => !isBlank(row)));
    }
    return await use({ head: head.slice(0, HEAD_ROWS), batches: prepend(seen, rest) });
  } catch (error) {
    throw withPath(path, error);
  } finally {
    await rest.return(undefined);
  }
}
