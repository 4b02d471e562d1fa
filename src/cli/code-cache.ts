// Loads the bundle from bytecode that was compiled with it, which spares each process and thread a tenth of a second.
// Node 20 can do this only for CommonJS. Another version of V8 ignores the bytecode, and compiles the source.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { Script } from 'node:vm';

type Body = (exports: object, require: (id: string) => unknown, filename: string) => void;

export const cachePathOf = (file: string): string => `${file}.cache`;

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
  const body = compileChunk(file, readFileSync(cachePathOf(file))).runInThisContext() as Body;
  body(exports, (id) => (id.startsWith('./') ? loadChunk(join(dirname(file), id)) : createRequire(file)(id)), file);
  return exports;
}
