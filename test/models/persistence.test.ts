// The persistence that `fit` reports is the rate at which its own forecasts decay.
import { expect, test } from 'vitest';
import { volsweep } from '../support/product.js';
import { sp500 } from '../support/series.js';

const returns = sp500(0, 2000);

/** With one lag of each kind, the change from day to day in σ^delta shrinks by the persistence. */
async function decayOf(model, power) {
  const run = await volsweep.sweep(returns, { models: [model], window: returns.length, backend: 'cpu', threads: 1 });
  const totalTo = (horizon) => horizon * [...run.table('forecasts', { horizon, multistep: 'plain' })].at(-1).variance;
  const [one, two, three] = [1, 2, 3].map(totalTo);
  const [first, second, third] = [one, two - one, three - two].map((variance) => variance ** (power / 2));
  return (third - second) / (second - first);
}

test.each(['ar0-gjr-p1q1-skewt', 'ar0-tarch-p1q1-skewt', 'ar0-aparch-p1q1-t', 'ar0-garch-p1q1-ged'])(
  '%s',
  async (model) => {
    const { persistence, params } = await volsweep.fit(returns, { model });
    expect(Math.abs(persistence - (await decayOf(model, params.delta ?? 2)))).toBeLessThan(2e-4);
  },
);

test('a negative skew adds to what a symmetric distribution gives', async () => {
  const { persistence, params } = await volsweep.fit(returns, { model: 'ar0-gjr-p1q1-skewt' });
  expect(params.skew).toBeLessThan(-0.05);
  expect(persistence - (params.alpha1 + params.gamma1 / 2 + params.beta1)).toBeGreaterThan(0.002);
});

test('IGARCH has a persistence of 1, and no warning of more', async () => {
  const { persistence, warnings } = await volsweep.fit(returns, { model: 'ar0-igarch-p1q1-skewt' });
  expect(persistence).toBeCloseTo(1, 12);
  expect(warnings.join()).not.toContain('persistence');
});
