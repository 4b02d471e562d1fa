// A file's bytes, with gzip undone. The path `-` is standard input.
import { createReadStream, readFileSync, statSync } from 'node:fs';
import { pipeline } from 'node:stream';
import { createGunzip, gunzipSync } from 'node:zlib';
import { InputError } from '../../errors.js';
import { MOST_HELD_BYTES, sizeError } from './limits.js';

export const CHUNK_BYTES = 65_536;

const FILE_FAULTS: Readonly<Record<string, string>> = {
  ENOENT: 'there is no such file',
  ENOTDIR: 'there is no such file',
  EISDIR: 'this is a folder, not a file',
  EACCES: 'permission to read the file is denied',
  Z_BUF_ERROR: 'the gzip file is cut short',
  Z_DATA_ERROR: 'the gzip file is damaged',
};

function fileError(error: unknown): InputError {
  if (error instanceof InputError) return error;
  const { code, message } = error as NodeJS.ErrnoException;
  if (code === 'ERR_BUFFER_TOO_LARGE') return sizeError(MOST_HELD_BYTES);
  return new InputError(FILE_FAULTS[code ?? ''] ?? `the file cannot be read (${message})`);
}

const isGzip = (bytes: Uint8Array): boolean => bytes[0] === 0x1f && bytes[1] === 0x8b;

export function formatOf(bytes: Buffer): 'text' | 'zip' | 'parquet' {
  const start = bytes.toString('latin1', 0, 200);
  if (start.startsWith('PK\x03\x04')) return 'zip';
  if (start.startsWith('PAR1\x15')) return 'parquet';
  if (start.startsWith('\xd0\xcf\x11\xe0'))
    throw new InputError('this is an old or encrypted Excel workbook; save it as xlsx or CSV, with no password');
  if (/^\s*<(!doctype|html|\?xml)/i.test(start))
    throw new InputError('this is a web page or XML, not a table; the download may have failed');
  if (/^\s*(\{\s*"|\[\s*[[{])/.test(start)) throw new InputError('this is JSON; save the table as CSV');
  return 'text';
}

export async function* prepend<Item>(first: readonly Item[], rest: AsyncIterable<Item>): AsyncGenerator<Item> {
  try {
    yield* first;
    yield* rest;
  } finally {
    await rest[Symbol.asyncIterator]().return?.();
  }
}

/** A pipe may deliver a byte at a time, which is too little to tell a format from. */
async function takeStart(chunks: AsyncIterator<Buffer>): Promise<Buffer> {
  const taken: Buffer[] = [];
  for (let size = 0; size < 1024;) {
    const next = await chunks.next();
    if (next.done) break;
    taken.push(next.value);
    size += next.value.length;
  }
  return Buffer.concat(taken);
}

/** The first chunk is always there, and long enough for `formatOf`. */
export async function* streamBytes(path: string): AsyncGenerator<Buffer, void> {
  let chunks: NodeJS.AsyncIterator<Buffer> | undefined;
  try {
    chunks = (path === '-' ? process.stdin : createReadStream(path))[Symbol.asyncIterator]();
    let start = await takeStart(chunks);
    if (isGzip(start)) {
      // A fault anywhere in the pipeline also ends the loop over its last stream, so the callback has nothing to do.
      const unpacked = pipeline(prepend([start], chunks), createGunzip({ chunkSize: CHUNK_BYTES }), () => {});
      chunks = unpacked[Symbol.asyncIterator]();
      start = await takeStart(chunks);
    }
    yield start;
    yield* chunks;
  } catch (error) {
    throw fileError(error);
  } finally {
    await chunks?.return?.();
  }
}

export function readBytes(path: string): Buffer {
  try {
    if (path !== '-' && statSync(path).size > MOST_HELD_BYTES) throw sizeError(MOST_HELD_BYTES);
    const bytes = readFileSync(path === '-' ? 0 : path);
    if (bytes.length > MOST_HELD_BYTES) throw sizeError(MOST_HELD_BYTES);
    return isGzip(bytes) ? gunzipSync(bytes, { maxOutputLength: MOST_HELD_BYTES }) : bytes;
  } catch (error) {
    throw fileError(error);
  }
}
