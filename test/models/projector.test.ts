// A stored fit's residuals and state, against a plain loop.
import { createRequire } from 'node:module';
import { expect, test } from 'vitest';
import { volsweep } from '../support/product.js';
import { sp500 } from '../support/series.js';

const load = (path) => createRequire(import.meta.url)(`../../dist/src/${path}.js`);

test('the filter gives the residuals up to the last origin of a refit, and the state after each', async () => {
  const [returns, model] = [sp500(0, 310), 'ar0-garch-p1q1'];
  const run = await volsweep.sweep(returns, { models: [model], window: 300, refitEvery: 6, backend: 'cpu' });
  const store = load('results/run').storeOf(run);
  const [, fit] = load('results/projection').readStoredFits(store, 0, 0)(0);
  const projector = load('models/catalog').kindOf(model).projector(store.readSeries(0), store.settings, new Map());
  const { residuals, scale, stateAt } = projector.filter(model, fit);

  const [mu, omega, alpha, beta] = ['mu', 'omega', 'alpha1', 'beta1'].map(fit.parameter);
  const shocks = returns.slice(6).map((value) => value - mu);
  const start = shocks.slice(0, 300).reduce((total, shock) => total + shock ** 2, 0) / 300;
  const variances = [omega + (alpha + beta) * start];
  shocks.forEach((shock, day) => variances.push(omega + alpha * shock ** 2 + beta * variances[day]));
  expect([...residuals]).toEqual(shocks.map((shock, day) => expect.closeTo(shock / Math.sqrt(variances[day]), 10)));
  for (const origin of [305, 309]) {
    const expected = [shocks[origin - 6] ** 2, variances[origin - 6]];
    expect(stateAt(origin)).toEqual(expected.map((value) => expect.closeTo(value / scale ** 2, 10)));
  }
});
