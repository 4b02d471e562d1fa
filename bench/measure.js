// Times whole processes with GNU time, which counts every thread and includes start-up.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** The benchmark cannot run, for a reason that the message explains without a stack trace. */
export class BenchError extends Error {}

/** The first line of a program's `--version`; throws with `advice` unless the program is there and that line matches. */
export function requireProgram(command, pattern, advice) {
  const { stdout } = spawnSync(command, ['--version'], { encoding: 'utf8' });
  const version = stdout?.split('\n')[0] ?? '';
  if (!pattern.test(version)) throw new BenchError(advice);
  return version;
}

export const requireGnuTime = () =>
  requireProgram('time', /GNU/, 'GNU time is missing. On Debian or Ubuntu: apt-get install time');

export function withScratchFolder(action) {
  const folder = mkdtempSync(join(tmpdir(), 'volsweep-bench-'));
  try {
    return action(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** Runs a command to its end, and gives its output, CPU and wall seconds and peak resident memory. */
export function measure(command, commandArguments, options = {}) {
  return withScratchFolder((folder) => {
    const timings = join(folder, 'timings');
    const timed = ['--format=%U %S %e %M', `--output=${timings}`, command, ...commandArguments];
    const { status, stdout, stderr, error } = spawnSync('time', timed, {
      encoding: 'utf8',
      maxBuffer: Infinity,
      ...options,
    });
    if (status !== 0) {
      const cause = error?.message ?? `${stdout.slice(-1000)}${stderr.slice(-1000)}`;
      throw new BenchError(`${[command, ...commandArguments].join(' ')} failed:\n${cause}`);
    }
    const [user, system, wallSeconds, kibibytes] = readFileSync(timings, 'utf8').trim().split(' ').map(Number);
    return { stdout, stderr, cpuSeconds: user + system, wallSeconds, peakMegabytes: (kibibytes * 1024) / 1e6 };
  });
}

/** Runs a benchmark. A fault in its set-up or input is one message, with exit status 2. */
export async function runBench(main) {
  try {
    await main();
  } catch (error) {
    if (!(error instanceof BenchError) && error.name !== 'InputError') throw error;
    console.error(error.message);
    process.exitCode = 2;
  }
}
