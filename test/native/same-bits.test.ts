// Every instruction set that this processor has gives the bits of WebAssembly, however the work is shared out.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { describeNeeding } from '../support/needs.js';
import { tablesOf, volsweep } from '../support/product.js';
import { randomLoops, runLoop } from './graphs.js';

const { simulate, simulateAssets, sweep, listDevices } = volsweep;
const [{ instructionSets }] = await listDevices();
const native = instructionSets.filter(({ name, available }) => available && name !== 'wasm').map(({ name }) => name);

const seriesOf = (name, days, seed) => ({ name, returns: simulate({ model: 'ar1-gjr-p1q1-t', days, seed }).returns });
const MODELS = ['zero-garch-p1q1', 'ar0-garch-p1q1', 'ar2-garch-p1q1', 'ar1-egarch-p1q1-t', 'ar0-aparch-p1q1-skewt'];
const tablesWith = async (data, options) => tablesOf(await sweep(data, { backend: 'cpu', threads: 1, ...options }));

describeNeeding('AVX2', native.length > 0, 'native code has the bits of WebAssembly', () => {
  test.each(native)('%s, in random loops with NaN, infinities and few days', (simd) => {
    const kinds = new Set();
    const property = fc.property(randomLoops, (loop) => {
      const expected = runLoop(loop, 'wasm');
      expect(runLoop(loop, simd)).toEqual(expected);
      for (const value of expected.flat()) kinds.add(Number.isFinite(value) ? 'finite' : String(value));
    });
    fc.assert(property, { seed: 256, numRuns: 300 });
    expect(kinds).toEqual(new Set(['finite', 'NaN', 'Infinity', '-Infinity']));
  });

  const assets = simulateAssets({ assets: 5, days: 330, seed: 3 }).series;
  test.each([
    [{ models: MODELS, window: 300 }, [seriesOf('a', 370, 1), seriesOf('b', 340, 2)]],
    [{ models: MODELS, window: 200, expanding: true, refitEvery: 3, starts: 2 }, seriesOf('a', 310, 1)],
    [{ models: ['garji', 'arji'], window: 400 }, seriesOf('a', 405, 1)],
    [{ models: ['dcc-p1q1', 'adcc-p1q1', 'ogarch-p1q1', 'hrs-p1q1'], window: 300, refitEvery: 3 }, assets],
  ])('in a sweep of %j', async (options, data) => {
    const expected = await tablesWith(data, { ...options, simd: 'wasm' });
    for (const simd of native) expect(await tablesWith(data, { ...options, simd, threads: 2 })).toEqual(expected);
  });
});

test('a series has the same bits alone as when it shares the lanes with others', async () => {
  const universe = [1, 2, 3].map((seed) => seriesOf(`s${seed}`, 200 + 40 * seed, seed));
  const options = { models: MODELS, window: 200 };
  const { params } = await tablesWith(universe, options);
  expect(params.filter(({ series }) => series === 's2')).toEqual((await tablesWith(universe[1], options)).params);
});
