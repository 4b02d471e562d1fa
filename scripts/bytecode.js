// Writes the bytecode that src/cli/code-cache.ts loads. V8 accepts it only under the flags that it was written under.
import { writeFileSync } from 'node:fs';
import { setFlagsFromString } from 'node:v8';

/** The command tunes the engine once its first chunks are loaded. The later ones, and all threads, come after that. */
export async function writeBytecode(firstChunks, laterChunks) {
  const { cachePathOf, compileChunk } = await import('../dist/src/cli/code-cache.js');
  const { tuneEngine } = await import('../dist/src/tuning.js');
  const write = (file) => {
    // Without this, a function is compiled only when it is first called.
    setFlagsFromString('--no-lazy');
    const script = compileChunk(file);
    setFlagsFromString('--lazy');
    writeFileSync(cachePathOf(file), script.createCachedData());
  };
  firstChunks.forEach(write);
  tuneEngine();
  laterChunks.forEach(write);
}
