// Loads the bundle from bytecode that was compiled with it, which spares each process and thread a tenth of a second.
// Node 20 can do this only for CommonJS. V8 checks too little of whose bytecode it is given, so the file is named for
// the Node that wrote it, and any other compiles the source.
import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { Script } from 'node:vm';

type ChunkFunction = (exports: object, require: (id: string) => unknown, filename: string) => void;

export const cachePathOf = (file: string): string =>
  `${file}.${process.version}-${process.platform}-${process.arch}.cache`;

export const compileChunk = (file: string, cachedData?: Buffer): Script =>
  new Script(`(function (exports, require, __filename) {${readFileSync(file, 'utf8')}\n})`, {
    filename: file,
    cachedData,
  });

const loaded = new Map<string, object>();

/** Runs a chunk once, and gives its exports. */
export function loadChunk(file: string): object {
  let exports = loaded.get(file);
  if (exports) return exports;
  loaded.set(file, (exports = {}));
  const cache = cachePathOf(file);
  const body = compileChunk(
    file,
    existsSync(cache) ? readFileSync(cache) : undefined,
  ).runInThisContext() as ChunkFunction;
  body(exports, (id) => (id.startsWith('./') ? loadChunk(join(dirname(file), id)) : createRequire(file)(id)), file);
  return exports;
}
