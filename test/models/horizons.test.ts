// Stored fits and their forecasts, for every family and distribution, against the plain implementation.
import { beforeAll, describe, expect, test } from 'vitest';
import { relativeError } from '../support/measures.js';
import { expectation, filter, logDensityOf, namesOf, slackOf } from '../support/plain.js';
import { estimatesOf, volsweep } from '../support/product.js';
import { sp500 } from '../support/series.js';

const MODELS = [
  ...['garch-p2q1', 'gjr-p1q2', 'igarch-p1q2', 'egarch-p1q2', 'aparch-p1q2'].flatMap((variance, family) =>
    ['', '-t', '-ged', '-skewt'].map(
      (distribution, at) => `${['zero', 'ar0', 'ar2'][(family + at) % 3]}-${variance}${distribution}`,
    ),
  ),
  'ar0-tarch-p0q2-skewt',
  'zero-egarch-p3q1',
  'zero-gjr-p5q5',
  'ar1-gjr-p1q1-t+size',
  'ar0-egarch-p1q1+drift+size',
  'zero-aparch-p1q1+size',
];
const WINDOW = 400;

// Not in percent, so that a parameter left in the fit's own units would show.
const returns = sp500(1900, WINDOW + 6).map((value) => value / 100);
const columns = {
  size: returns.map((value, day) => 300 * (value ** 2 + (returns[day - 1] ?? 0) ** 2)),
  drift: returns.map((_, day) => Math.cos(day / 60)),
};

describe.each([
  { refitEvery: 4, expanding: false },
  { refitEvery: 5, expanding: true },
])('refitted every $refitEvery days, expanding: $expanding', ({ refitEvery, expanding }) => {
  let run, estimates;
  beforeAll(async () => {
    const options = { models: MODELS, window: WINDOW, refitEvery, expanding, backend: 'cpu', threads: 1 } as const;
    run = await volsweep.sweep({ returns, columns }, options);
    estimates = estimatesOf(run.table('params'));
  });

  function plainAt(model, origin) {
    const refit = origin - ((origin - WINDOW) % refitEvery);
    const start = expanding ? 0 : refit - WINDOW;
    const [parameters, window] = [estimates(model, refit), returns.slice(start, refit)];
    const seen = Object.fromEntries(Object.entries(columns).map(([name, all]) => [name, all.slice(start, origin)]));
    return { parameters, window, ...filter(model, parameters, window, returns.slice(refit, origin), seen) };
  }

  test('the reported parameters meet the constraints and give the reported likelihood', () => {
    const fits = [...run.table('fits')];
    expect(fits).toHaveLength(2 * MODELS.length);
    for (const { model, origin, loglik, k } of fits) {
      const plain = plainAt(model, origin);
      expect(Object.keys(plain.parameters)).toEqual(namesOf(model));
      expect(k, model).toBe(namesOf(model).length - Number(model.includes('igarch')));
      expect(slackOf(model, plain.parameters, plain.window), model).toBeGreaterThan(-1e-12);
      expect(relativeError(loglik, plain.loglik), model).toBeLessThan(1e-9);
    }
  });

  test.each([1, 2, 100])('plain %i-day forecasts are the recursion run on', (horizon) => {
    const rows = [...run.table('forecasts', { horizon, multistep: 'plain', origins: [WINDOW + 3, WINDOW + 6] })];
    expect(rows).toHaveLength(2 * MODELS.length);
    for (const { model, origin, mean, variance } of rows) {
      const expected = plainAt(model, origin).forecastOver(horizon);
      expect(relativeError(mean, expected.mean, Math.sqrt(variance)), model).toBeLessThan(1e-9);
      expect(relativeError(variance, expected.variance), model).toBeLessThan(1e-6);
    }
  });

  test("VaR and shortfall are the quantile and the tail mean of the model's own distribution", () => {
    const rows = [...run.table('risk', { levels: [0.025], origins: [WINDOW + 6] })];
    expect(rows).toHaveLength(MODELS.length);
    for (const row of rows) {
      const { parameters, forecast } = plainAt(row.model, row.origin);
      const deviation = Math.sqrt(forecast.variance);
      const quantile = (row.var - forecast.mean) / deviation;
      const logDensity = logDensityOf(row.model, parameters);
      const below = (term) =>
        expectation(
          (excess) => logDensity(quantile + excess),
          (excess) => (excess < 0 ? term(quantile + excess) : 0),
        );
      expect(
        relativeError(
          below(() => 1),
          0.025,
        ),
        row.model,
      ).toBeLessThan(1e-8);
      expect(relativeError(row.es, forecast.mean + (deviation * below((z) => z)) / 0.025), row.model).toBeLessThan(
        1e-8,
      );
    }
  });
});
