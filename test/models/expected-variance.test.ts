// Variances past tomorrow, against simulated paths.
import { describe, expect, test } from 'vitest';
import { describeWithShared, sharedPath } from '../support/needs.js';
import { simulatedVariances } from '../support/paths.js';
import { expectation, filter, logDensityOf } from '../support/plain.js';
import { estimatesOf, volsweep } from '../support/product.js';
import { expectNear, rowsOf, sweepQuietly } from '../support/realized.js';
import { sp500 } from '../support/series.js';

const HORIZONS = [10, 20, 100];
const returns = sp500(600, 1700);

const varianceOf = (run, model, horizon, multistep?) =>
  rowsOf(run, 'forecasts', { models: [model], horizon, multistep }).at(-1).variance;

describe.each([
  ['egarch', 0.03],
  ['aparch', 0.05],
])('%s', (family, tolerance) => {
  test.each(['p1q1', 'p1q1-t', 'p1q1-ged', 'p1q1-skewt', 'p2q2', 'p0q3-ged'])(
    '%s agrees with simulation',
    async (rest) => {
      const model = `ar1-${family}-${rest}`;
      const run = await sweepQuietly(returns, { models: [model], window: returns.length });
      const parameters = estimatesOf(run.table('params'))(model, returns.length);
      const simulated = simulatedVariances(
        model,
        parameters,
        filter(model, parameters, returns).days,
        HORIZONS,
        40_000,
      );
      HORIZONS.forEach((horizon, at) => expectNear(varianceOf(run, model, horizon), simulated[at], tolerance, model));
    },
  );
});

test("EGARCH's second day is the plain forecast times the mean of the exponential of its news", async () => {
  const model = 'zero-egarch-p1q1-skewt';
  const run = await sweepQuietly(returns, { models: [model], window: returns.length });
  const parameters = estimatesOf(run.table('params'))(model, returns.length);
  const { omega, alpha1, gamma1, beta1 } = parameters;
  const first = varianceOf(run, model, 1);
  const second = expectation(logDensityOf(model, parameters), (z) =>
    Math.abs(z) < 20 ? Math.exp(omega + alpha1 * Math.abs(z) + gamma1 * z + beta1 * Math.log(first)) : 0,
  );
  expectNear(2 * varianceOf(run, model, 2) - first, second, 1e-4);
});

test('where the recursion is in the variance, the two methods are one', async () => {
  const models = ['ar0-garch-p2q1', 'ar0-gjr-p1q1-skewt', 'beta-t-garch'];
  const run = await sweepQuietly(returns, { models, window: returns.length });
  for (const model of models) expect(varianceOf(run, model, 50)).toBe(varianceOf(run, model, 50, 'plain'));
  expect(() => volsweep.rank(run, { horizon: 2, multistep: 'exact' })).toThrow(/multistep must be one of/);
});

describeWithShared('the Nikkei', () => {
  test.each([
    ['ar0-egarch-p1q1', [6.059, 5.297, 3.254], [5.54, 4.59, 2.544]],
    ['ar0-aparch-p1q1', [7.143, 6.967, 5.803], [6.855, 6.434, 4.592]],
  ])('%s has the known expected and plain variances', async (model, expected, plain) => {
    const [series] = volsweep.readSeries(sharedPath('data/nikkei-returns.csv')).series;
    const run = await sweepQuietly(series, { models: [model], window: series.returns.length });
    HORIZONS.forEach((horizon, at) => {
      // The expected ones were simulated, from 200,000 paths.
      expectNear(varianceOf(run, model, horizon), expected[at], 0.005);
      expectNear(varianceOf(run, model, horizon, 'plain'), plain[at], 0.001);
    });
  });
});

describeWithShared('bitcoin, whose tails are very heavy', () => {
  test('has no forecast where the cut would set it', async () => {
    const [series] = volsweep.readSeries(sharedPath('data/btcusdt-daily.csv')).series;
    const model = 'ar0-egarch-p2q2-t';
    const run = await sweepQuietly(series, { models: [model], refitEvery: 5 });
    const [plain, expected] = ['plain', 'expected'].map((multistep) =>
      rowsOf(run, 'forecasts', { horizon: 2, multistep }),
    );
    const ratios = expected.flatMap(({ variance }, at) => (variance === null ? [] : variance / plain[at].variance));
    expect(ratios.length).toBeGreaterThan(expected.length / 2);
    expect(Math.max(...ratios)).toBeLessThan(2);
  });
});
