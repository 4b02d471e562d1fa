// The built package, as the benchmarks use it.
import { execFileSync } from 'node:child_process';
import { existsSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { BenchError, measure, withScratchFolder } from './measure.js';

export const ROOT = fileURLToPath(new URL('..', import.meta.url));
export const RELEASE = 'e6ece9e';
export const COMMAND = fileURLToPath(new URL('../dist/cli.js', import.meta.url));

export function requireBuild() {
  if (!existsSync(COMMAND)) throw new BenchError('dist/cli.js is missing. Build it with: npm run build');
}

/** Builds that release from this clone's history, with the packages that are installed here. Gives its command. */
export function buildRelease(folder) {
  console.error(`Building release ${RELEASE}`);
  try {
    const archive = execFileSync('git', ['archive', RELEASE], { cwd: ROOT, maxBuffer: Infinity });
    execFileSync('tar', ['-x', '-C', folder], { input: archive });
    symlinkSync(join(ROOT, 'node_modules'), join(folder, 'node_modules'));
    execFileSync(process.execPath, ['scripts/build.js', '--noCheck'], { cwd: folder });
  } catch (error) {
    throw new BenchError(`Release ${RELEASE} cannot be built from this clone: ${error.message}`);
  }
  return join(folder, 'dist/cli.js');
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

/** One whole sweep, into a fresh folder so that nothing is resumed. @param read takes what it needs from that folder */
export function timeSweep(file, options, command = COMMAND, read = () => ({})) {
  return withScratchFolder((folder) => {
    const run = timeCommand(['sweep', file, '--out', join(folder, 'run'), ...options, '--json'], command);
    const { fits, failed } = JSON.parse(run.stdout);
    return { ...run, fits, failed, ...read(join(folder, 'run')) };
  });
}

/** The instruction sets that can run here, from the narrowest up. */
export function listInstructionSets() {
  requireBuild();
  const [cpu] = JSON.parse(timeCommand(['devices', '--json']).stdout);
  return cpu.instructionSets.filter(({ available }) => available).map(({ name }) => name);
}
