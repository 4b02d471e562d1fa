// A timing study times the scheduler and the workers of a sweep.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { afterEach, expect, test, vi } from 'vitest';
import { scratchPaths, volsweep } from '../support/product.js';

const require = createRequire(import.meta.url);
const { Fitter } = require('../../dist/src/sweep/fitter.js');
const { RemoteFitter } = require('../../dist/src/sweep/workers/remote.js');
const scratch = scratchPaths();

afterEach(() => void vi.restoreAllMocks());

/** Gives a list that grows by each task that is handed out, with whether the calling thread got it. */
function watchTasks() {
  const tasks: { blocks: number[]; onCaller: boolean }[] = [];
  for (const { prototype } of [Fitter, RemoteFitter]) {
    const { fit } = prototype;
    vi.spyOn(prototype, 'fit').mockImplementation(function (this: object, task, onFits) {
      tasks.push({ blocks: task.blocks, onCaller: this instanceof Fitter });
      return fit.call(this, task, onFits);
    });
  }
  return tasks;
}

test.each([
  { threads: 1, blocks: 25, sizes: [4, 4, 4, 4, 4, 4, 1], callerFits: true },
  { threads: 2, blocks: 25, sizes: [...Array(12).fill(2), 1], callerFits: true },
  { threads: 5, blocks: 12, sizes: Array(12).fill(1), callerFits: false },
  { threads: 5, blocks: 2, sizes: [1, 1], callerFits: true },
])(
  'bench and a sweep cut $blocks blocks alike for $threads thread(s)',
  async ({ threads, blocks, sizes, callerFits }) => {
    const [models, window, batch] = [['ar0-garch-p1q1'], 100, 32 * blocks];
    const { returns } = volsweep.simulate({ model: models[0], days: window + batch - 1, seed: 1 });
    const tasks = watchTasks();
    const out = scratch(`${threads}-${blocks}`);
    await volsweep.sweep({ name: 'simulated', returns }, { models, window, threads, backend: 'cpu', out });
    const ofSweep = tasks.splice(0);
    const grid = { windows: [window], batches: [batch], threads: [threads] };
    await volsweep.bench({ models, ...grid, backends: ['cpu'], simd: 'wasm', repeats: 1, warmUp: 0 });
    const ofTimedRun = tasks.slice(-ofSweep.length);

    expect(ofSweep.map((task) => task.blocks.length)).toEqual(sizes);
    expect(ofTimedRun.map((task) => task.blocks)).toEqual(ofSweep.map((task) => task.blocks));
    for (const run of [ofSweep, ofTimedRun]) expect(run.some(({ onCaller }) => onCaller)).toBe(callerFits);
  },
);

/** The code that one of the bundle's entry points loads at once. */
function loadedFirst(entry: string): string {
  const codeOf = (name: string) => readFileSync(new URL(`../../dist/bundle/${name}`, import.meta.url), 'utf8');
  const names = new Set([entry]);
  for (const name of names)
    for (const [, other] of codeOf(name).matchAll(/^(?:const \w+ = require\(|import .*)"\.\/(.+?)"/gm))
      names.add(other);
  return [...names].map(codeOf).join('\n');
}

test.each(['main.cjs', 'thread-main.cjs'])('%s starts without the code of a study', (entry) => {
  const code = loadedFirst(entry);
  expect(code.includes('readMeters')).toBe(true);
  expect(code.match(/\b(MeteredWorker|PrecisionProbe|BatchTimer) = class/g)).toBeNull();
});
