import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { blocksInHand } from '../../src/sweep/schedule.js';

const LIBRARY = new URL('../../dist/src/index.js', import.meta.url).href;

// The first fits are reported while other threads are still loading their native code.
const STOPPED_EARLY = `
  const { simulate, sweep } = await import(${JSON.stringify(LIBRARY)});
  const { returns } = simulate({ model: 'ar0-garch-p1q1', days: 3000 });
  for (let round = 0; round < 20; round++) {
    const stop = new AbortController();
    const onProgress = ({ done }) => done > 0 && stop.abort();
    const options = { models: ['ar0-egarch-p1q1-t'], threads: 5, backend: 'cpu', signal: stop.signal, onProgress };
    await sweep(returns, options).catch((error) => console.log(error.name));
  }`;

test("stopping a sweep as its threads start does not end the caller's process", () => {
  const printed = execFileSync(process.execPath, ['--input-type=module', '-e', STOPPED_EARLY], { encoding: 'utf8' });
  expect(printed).toBe('AbortError\n'.repeat(20));
});

test('a thread holds less unsaved work where each block has more starts, models or data', () => {
  const settings = { models: ['garji'], window: 500, refitEvery: 1, starts: 0 };
  expect(blocksInHand(settings)).toBe(40);
  expect(blocksInHand({ ...settings, starts: 12 })).toBe(10);
  expect(blocksInHand({ ...settings, models: Array(340).fill('garji') })).toBe(10);
  expect(blocksInHand(settings, 80_000)).toBe(10);
  expect(blocksInHand({ ...settings, window: 10_000_000 })).toBe(1);
});
