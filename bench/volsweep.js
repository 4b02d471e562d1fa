// The built package, as the benchmarks use it.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { BenchError, measure, withScratchFolder } from './measure.js';

const COMMAND = fileURLToPath(new URL('../dist/cli.js', import.meta.url));

export async function readFirstSeries(file, options) {
  if (!existsSync(COMMAND)) throw new BenchError('dist/cli.js is missing. Build it with: npm run build');
  const { readSeries } = await import('../dist/src/data/read.js');
  return readSeries(file, options).series[0];
}

export const readReturns = async (file, options) => (await readFirstSeries(file, options)).returns;

export const timeCommand = (commandArguments) => measure(process.execPath, [COMMAND, ...commandArguments]);

/** One whole sweep, into a fresh folder so that nothing is resumed. */
export function timeSweep(file, options) {
  return withScratchFolder((folder) => {
    const run = timeCommand(['sweep', file, '--out', join(folder, 'run'), ...options, '--json']);
    const { fits, failed } = JSON.parse(run.stdout);
    return { ...run, fits, failed };
  });
}
