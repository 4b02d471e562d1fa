import { readFileSync } from 'node:fs';
import { inverse, Matrix } from 'ml-matrix';
import { expect, test } from 'vitest';
import { describeWithShared, sharedPath } from '../support/needs.js';
import { sum } from '../support/plain.js';
import { estimatesOf, scratchPaths, volsweep } from '../support/product.js';
import {
  cut,
  expectNear,
  meanOf,
  normalDensity,
  plainRegression,
  rowsOf,
  simulatedSeries,
  sweepQuietly,
  withColumns,
} from '../support/realized.js';
import { parseCsv } from '../support/series.js';

const WINDOW = 300;
const series = await simulatedSeries(scratchPaths()('bars.csv'), WINDOW + 39);
const REGRESSIONS = volsweep.listModels('hf16').filter((id) => /har|ar8/.test(id));

describeWithShared('the regressions on the S&P 500', () => {
  test('match the reference to six digits', async () => {
    const reference = parseCsv(readFileSync(sharedPath('reference/har-sp500.csv'), 'utf8'));
    const [models, origins] = ['model', 'origin'].map((name) => [...new Set(reference.map((row) => row[name]))]);
    const [data] = volsweep.readSeries(sharedPath('data/sp500-daily.csv'), { realized: true }).series;
    const rows = [];
    for (const origin of origins) {
      const stop = data.dates.indexOf(origin) + 1;
      rows.push(...rowsOf(await sweepQuietly(cut(data, stop - 1677, stop), { models, window: 1677 }), 'forecasts'));
    }
    expect(rows).toHaveLength(24);
    for (const { model, origin, plain_variance } of rows) {
      const known = reference.find((row) => row.model === model && row.origin === origin);
      expectNear(plain_variance, Number(known?.variance), 5e-7, `${model} ${origin}`);
    }
  });

  test("har's 1% VaR is violated on under 3% of days, where Lilla's is on over 4%", async () => {
    const data = volsweep.readSeries(sharedPath('data/sp500-daily.csv'), { realized: true }).series;
    const run = await sweepQuietly(data, { models: ['har'], window: 1677 });
    expect(volsweep.backtest(run, { levels: [0.01] }).series[0].results[0].rate).toBeLessThan(0.03);
    expect(volsweep.study(run, { tables: [7] })[0].rows[0][1]).toBeGreaterThan(0.04);
  });
});

test.each([
  { expanding: false, jumpLevel: undefined, critical: undefined },
  { expanding: true, jumpLevel: 0.95, critical: 1.6448536269514729 },
])('a sweep of all twelve is plain least squares, between refits too: %o', async ({ critical, ...options }) => {
  const run = await sweepQuietly(series, { models: REGRESSIONS, window: WINDOW, refitEvery: 15, ...options });
  const [fits, forecasts, estimate] = [rowsOf(run, 'fits'), rowsOf(run, 'forecasts'), estimatesOf(run.table('params'))];
  expect(fits).toHaveLength(3 * 12);
  for (const { model, origin, nobs, k, loglik, bic } of fits) {
    const stop = series.dates.indexOf(origin) + 1;
    const length = options.expanding ? stop : WINDOW;
    const days = cut(series, stop - length, stop + 14);
    const { coefficients, residuals, forecastOn } = plainRegression(model, days, length, critical);
    const variance = meanOf(residuals.map((value) => value ** 2));
    expect([nobs, k]).toEqual([length - 22, coefficients.length + 1]);
    const found = Object.values(estimate(model, origin));
    [...coefficients, variance].forEach((value, at) => expectNear(found[at], value, 1e-9, model, 1));
    expect(loglik).toBeCloseTo(sum(residuals.map((value) => Math.log(normalDensity(value, 0, variance)))), 7);
    expect(bic).toBeCloseTo(-2 * loglik + k * Math.log(nobs), 8);
    const scaleOf = (values) => meanOf(values.slice(22, length).map((value, at) => value / forecastOn(21 + at)));
    const [toReturn, toRealized] = [days.returns.map((value) => value ** 2), days.columns.rv].map(scaleOf);
    for (let day = length - 1; day < days.dates.length; day++) {
      const row = forecasts.find((other) => other.model === model && other.origin === days.dates[day]);
      expectNear(row.plain_variance, forecastOn(day), 1e-9, model);
      expectNear(row.variance, toReturn * forecastOn(day), 1e-9, model);
      expectNear(row.rv_forecast, toRealized * forecastOn(day), 1e-9, model);
    }
  }
});

test.each(['rv-ar8', 'har-cv-jv', 'lhar-c-j', 'range-lhar'])(
  'fit gives %s its classical, White and Newey-West errors',
  async (model) => {
    const result = await volsweep.fit(series, { model });
    if (result.status === 'failed') throw new Error(result.reason);
    const { rows, residuals, coefficients } = plainRegression(model, series);
    const design = new Matrix(rows);
    const bread = inverse(design.transpose().mmul(design));
    const sandwich = (covariance) => {
      const errors = new Matrix(residuals.map((_, day) => residuals.map((_, other) => covariance(day, other))));
      return bread.mmul(design.transpose()).mmul(errors).mmul(design).mmul(bread).diag().map(Math.sqrt);
    };
    const bartlett = (lags) => (day, other) =>
      Math.max(0, 1 - Math.abs(day - other) / (lags + 1)) * residuals[day] * residuals[other];
    const variance = meanOf(residuals.map((value) => value ** 2));
    // The rule of thumb gives 5 lags for 317 days.
    const expected = {
      hessian: bread.diag().map((value) => Math.sqrt(value * variance)),
      robust: sandwich(bartlett(0)),
      neweyWest: sandwich(bartlett(5)),
    };
    coefficients.forEach((value, at) => {
      expectNear(Object.values(result.params)[at], value, 1e-9, 'estimate', 1);
      for (const [kind, errors] of Object.entries(expected))
        expectNear(Object.values(result.stderr[kind])[at], errors[at], 1e-8, kind);
    });
  },
);

test('a window without a significant jump fails the split regression, and names the regressor', async () => {
  const calm = withColumns(series, { z: series.returns.map(() => 0) });
  expect(await volsweep.fit(calm, { model: 'har-cv-jv' })).toMatchObject({
    status: 'failed',
    reason: expect.stringMatching(/jump_day is constant/),
  });
});
