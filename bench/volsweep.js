// The built package, as the benchmarks use it.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { BenchError, measure, withScratchFolder } from './measure.js';

export const COMMAND = fileURLToPath(new URL('../dist/cli.js', import.meta.url));

export function requireBuild() {
  if (!existsSync(COMMAND)) throw new BenchError('dist/cli.js is missing. Build it with: npm run build');
}

export async function readFirstSeries(file, options) {
  requireBuild();
  const { readSeries } = await import('../dist/src/data/read.js');
  return readSeries(file, options).series[0];
}

export const readReturns = async (file, options) => (await readFirstSeries(file, options)).returns;

/** @param command that of another build */
export const timeCommand = (commandArguments, command = COMMAND) =>
  measure(process.execPath, [command, ...commandArguments]);

/** One whole sweep, into a fresh folder so that nothing is resumed. */
export function timeSweep(file, options, command = COMMAND) {
  return withScratchFolder((folder) => {
    const run = timeCommand(['sweep', file, '--out', join(folder, 'run'), ...options, '--json'], command);
    const { fits, failed } = JSON.parse(run.stdout);
    return { ...run, fits, failed };
  });
}

/** The instruction sets that can run here, from the narrowest up. */
export function listInstructionSets() {
  requireBuild();
  const [cpu] = JSON.parse(timeCommand(['devices', '--json']).stdout);
  return cpu.instructionSets.filter(({ available }) => available).map(({ name }) => name);
}
