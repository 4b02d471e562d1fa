// What only a hardware GPU would show, from made-up timings.
import { expect, test } from 'vitest';
import { describeCrossover, findCrossovers } from '../../src/timing/crossover.js';
import { findWideSpread } from '../../src/timing/findings.js';
import { isNextTooSlow } from '../../src/timing/grid.js';
import type { Timing } from '../../src/timing/result.js';
import { describeInBrowser } from '../support/browser.js';
import { volsweep } from '../support/product.js';

const GPU = { label: 'gpu', backend: 'gpu', software: false, threads: null };
const CPU = { label: 'cpu, 1 thread', backend: 'cpu', software: false, threads: 1 };

const line = (place: object, rates: number[], window = 500) =>
  rates.map((fitsPerSecond, at) => ({ ...place, assets: null, window, batch: 32 * 4 ** at, fitsPerSecond }) as Timing);

test.each([
  [[1, 5, 20, 30], 512, 'ahead of 1 CPU thread from a batch of 512. At 2048 it is 3 times'],
  [[20, 5, 5, 30, 90], 2048, 'from a batch of 2048'],
  [[20, 20], 32, 'At 128 it is 2 times'],
  [[1, 20, 20, 5], null, 'has not overtaken 1 CPU thread by a batch of 2048, where it is 0.5 times'],
])('against 10 fits a second, %j crosses over at %s', (rates, batch, sentence) => {
  const timings = [...line(CPU, [10, 10, 10, 10]), ...line(GPU, [99, 99], 2500), ...line(GPU, rates)];
  expect(findCrossovers(timings)).toMatchObject([{ window: 500, threads: 1, batch }]);
  expect(describeCrossover(findCrossovers(timings)[0])).toContain(sentence);
});

test('a software adapter never overtakes', () => {
  expect(findCrossovers([...line(CPU, [1]), ...line({ ...GPU, software: true }, [9])])).toEqual([]);
});

test('batches go on growing on a device that is not yet full', () => {
  expect(isNextTooSlow([{ seconds: 0.4 }, { seconds: 0.5 }])).toBe(false);
  expect(isNextTooSlow([{ seconds: 0.125 }, { seconds: 0.5 }])).toBe(true);
});

test('a wide spread is warned of', () => {
  expect(findWideSpread([{ spread: 0.1 }, { spread: null }])).toEqual([]);
  expect(findWideSpread([{ spread: 0.1 }, { spread: 0.45 }])).toEqual([expect.stringMatching(/1 of 2 .* up to 45%/)]);
});

test('a page is made only of a study', async () => {
  await expect(volsweep.benchReport({} as never)).rejects.toThrow(volsweep.InputError);
});

describeInBrowser('in a browser', (visit) => {
  test('the page draws each side that varies, and takes no markup from a name', async () => {
    const sizes = { windows: [60], batches: [1], threads: [1], repeats: 1, warmUp: 0 };
    const real = await volsweep.bench({ models: ['ar0-garch-p1q1'], backends: ['cpu'], ...sizes });
    const made = [...line(CPU, [10, 10]), ...line(GPU, [1, 20, 50]), ...line(CPU, [2], 2500)];
    const adapter = { number: 1, name: '<i>Card</i>', api: 'metal', software: false };
    const timings = made.map((timing) => ({ ...real.timings[0], ...timing }));
    await visit(await volsweep.benchReport({ ...real, adapter, timings, warnings: ['Wide.'] }), async (page) => {
      expect(await page.locator('.warnings').allTextContents()).toEqual(['Wide.']);
      expect(await page.innerText('body')).toContain(real.ceiling);
      expect(await page.locator('figure:has(canvas) h3').allTextContents()).toEqual([
        '500-day windows',
        'Days in a window',
      ]);
      expect(await page.innerText('header')).toContain('<i>Card</i>');
      expect(await page.getByRole('region', { name: 'Rates' }).locator('tbody tr').count()).toBe(6);
    });
  });
});
