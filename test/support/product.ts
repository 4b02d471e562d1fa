// The built product, as users run it. Threads and the GPU process start from files in dist/.
import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { afterAll } from 'vitest';
import type * as Library from '../../src/index.js';
import { describeNeeding } from './needs.js';

// An import would go through Vitest's transform, which slows the optimizer.
export const volsweep: typeof Library = createRequire(import.meta.url)('../../dist/src/index.js');

const pathOf = (relative) => fileURLToPath(new URL(relative, import.meta.url));

export const CLI = pathOf('../../dist/cli.js');

/** Only so that a process that hangs is not left behind. */
const GIVE_UP_MILLISECONDS = 170_000;

/** Resolves when the process has exited and closed its output. The status is null if it had to be ended. */
function node(script, args, { env = {}, input = '' } = {}) {
  return new Promise<{ status: number | null; stdout: string; stderr: string }>((resolve) => {
    const options = { env: { ...process.env, ...env }, maxBuffer: 2 ** 27, timeout: GIVE_UP_MILLISECONDS };
    const child = execFile(process.execPath, [script, ...args], options, (_error, stdout, stderr) =>
      resolve({ status: child.exitCode, stdout, stderr }),
    );
    child.stdin?.end(input);
  });
}

export const command = (args: string[], env = {}) => node(CLI, args, { env });

/** Runs a script of this folder that reads one JSON document and prints another. */
export async function askScript(name, request) {
  const { status, stdout, stderr } = await node(pathOf(name), [], { input: JSON.stringify(request) });
  if (status !== 0) throw new Error(`${name} ended with status ${status}: ${stderr}`);
  return JSON.parse(stdout);
}

export const jsonLines = (text) =>
  text
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line));

/** Gives a test file a function that names paths in a scratch folder. */
export function scratchPaths() {
  const folder = mkdtempSync(join(tmpdir(), 'volsweep-test-'));
  afterAll(() => rmSync(folder, { recursive: true }));
  return (...names) => join(folder, ...names);
}

export const findGpu = async () =>
  (await volsweep.listDevices()).find((device) => device.backend === 'gpu' && device.available);

export const describeWithGpu = (gpu, title, body) =>
  describeNeeding('a WebGPU adapter', gpu !== undefined, title, body);

export const tablesOf = (run) => ({
  fits: [...run.table('fits')],
  params: [...run.table('params')],
  forecasts: [...run.table('forecasts')],
});

/** Gives a function from a model and the origin of a refit to its parameters by name. */
export function estimatesOf(params) {
  const estimates = new Map<string, Record<string, number>>();
  for (const { model, origin, name, value } of params) {
    estimates.set(`${model} ${origin}`, { ...estimates.get(`${model} ${origin}`), [name]: value });
  }
  return (model, origin) => estimates.get(`${model} ${origin}`) ?? {};
}
