// The built package, as the benchmarks use it.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { BenchError, measure, withScratchFolder } from './measure.js';

const COMMAND = fileURLToPath(new URL('../dist/cli.js', import.meta.url));

export function requireBuild() {
  if (!existsSync(COMMAND)) throw new BenchError('dist/cli.js is missing. Build it with: npm run build');
}

export async function readFirstSeries(file, options) {
  requireBuild();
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

/** The shares of a sweep's CPU time that V8's profiler finds in the kernels and in the optimizer. It sees one thread. */
export function profileSweep(file, options) {
  return withScratchFolder((folder) => {
    const profiler = ['--cpu-prof', `--cpu-prof-dir=${folder}`, '--cpu-prof-name=profile'];
    const sweep = ['sweep', file, '--out', join(folder, 'run'), ...options];
    const { cpuSeconds } = measure(process.execPath, [...profiler, COMMAND, ...sweep]);
    const { nodes, samples, timeDeltas } = JSON.parse(readFileSync(join(folder, 'profile'), 'utf8'));
    const names = new Map(nodes.map(({ id, callFrame }) => [id, callFrame.functionName]));
    const shareOf = (pattern) =>
      samples.reduce((total, id, at) => total + (pattern.test(names.get(id)) ? timeDeltas[at] : 0), 0) /
      1e6 /
      cpuSeconds;
    // Only the kernels' functions have no names of their own.
    return { kernels: shareOf(/^(wasm-function\[|\$func)\d/), optimizer: shareOf(/src\/wasm\//) };
  });
}
