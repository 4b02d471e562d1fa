// If V8 refused the bundle's bytecode, the command would only start more slowly, and no other test would tell.
import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';

const built = (path) => JSON.stringify(new URL(`../../dist/${path}`, import.meta.url).href);

const PROGRAM = `
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { cachePathOf, compileChunk } from ${built('src/cli/code-cache.js')};
import { tuneEngine } from ${built('src/tuning.js')};

const isRefused = (file) => compileChunk(file, readFileSync(cachePathOf(file))).cachedDataRejected;
const command = isRefused(fileURLToPath(${built('bundle/main.cjs')}));
tuneEngine();
console.log(JSON.stringify({ command, thread: isRefused(fileURLToPath(${built('bundle/thread-main.cjs')})) }));
`;

test("V8 accepts the command's bytecode, and a thread's once the engine is tuned", () => {
  const output = execFileSync(process.execPath, ['--input-type=module'], { input: PROGRAM, encoding: 'utf8' });
  expect(JSON.parse(output)).toEqual({ command: false, thread: false });
});
