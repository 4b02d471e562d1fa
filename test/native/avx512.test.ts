// AVX-512 on any processor: the code is read by objdump and interpreted.
import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { simulate, simulateAssets, sweep } from '../../src/index.js';
import { describeNeeding } from '../support/needs.js';
import { tablesOf } from '../support/product.js';
import { randomLoops, runLoop } from './graphs.js';
import { hasObjdump } from './interpreter.js';

vi.mock('../../src/backends/native/support.js', () => ({ findObstacle: () => undefined }));
vi.mock('../../src/backends/native/system.js', async () => {
  const { interpreter } = await import('./interpreter.js');
  return { system: () => interpreter };
});

describeNeeding('objdump for x86-64', hasObjdump, 'as objdump reads it, AVX-512 has the bits of WebAssembly', () => {
  test('in random loops', () => {
    fc.assert(
      fc.property(randomLoops, (loop) => void expect(runLoop(loop, 'avx512')).toEqual(runLoop(loop, 'wasm'))),
      { seed: 512, numRuns: 60 },
    );
  });

  const { returns } = simulate({ model: 'ar1-gjr-p1q1-t', days: 65, seed: 5 });
  test.each([
    [
      { models: ['ar0-garch-p1q1', 'ar1-garch-p1q1', 'ar0-egarch-p0q1'], window: 60 },
      { name: 'x', returns },
    ],
    [{ models: ['dcc-p1q1'], window: 270 }, simulateAssets({ assets: 3, days: 270, seed: 5 }).series],
  ])('in a sweep of %j', async (options, data) => {
    const tablesOn = async (simd) => tablesOf(await sweep(data, { ...options, simd, backend: 'cpu', threads: 1 }));
    const expected = await tablesOn('wasm');
    expect(expected.fits.every(({ loglik }) => loglik < 0)).toBe(true);
    expect(await tablesOn('avx512')).toEqual(expected);
  });
});
