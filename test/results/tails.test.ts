// One-day VaR from residuals, the baselines, and losses in money, against plain recomputation.
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { describeWithShared, sharedPath } from '../support/needs.js';
import { filter, sum } from '../support/plain.js';
import { estimatesOf, scratchPaths, volsweep } from '../support/product.js';
import {
  cut,
  expectNear,
  meanOf,
  memPath,
  memVariables,
  NORMAL_QUANTILES,
  rowsOf,
  simulatedSeries,
  sweepQuietly,
} from '../support/realized.js';
import { parseCsv, sp500 } from '../support/series.js';

const { backtest, forecast } = volsweep;
const [WINDOW, MODEL] = [300, 'ar1-gjr-p1q1-skewt'];
const returns = sp500(1900, 420);
const run = await sweepQuietly(returns, {
  models: [MODEL, 'ar0-egarch-p1q1', 'ewma', 'hs'],
  window: WINDOW,
  refitEvery: 7,
});
const riskOf = (from, model, options) => forecast(from, { models: [model], ...options }).series[0].forecasts[0].risk[0];

function historical(outcomes, level) {
  const sorted = outcomes.toSorted((left, right) => left - right);
  const [place, below] = [(sorted.length + 1) * level, Math.floor((sorted.length + 1) * level)];
  const tail = sorted.slice(0, below);
  return { tail, var: sorted[below - 1] + (place - below) * (sorted[below] - sorted[below - 1]), es: meanOf(tail) };
}

/** Tomorrow's return, if each day of the last origin's window came again. The last refit is a day before that origin. */
function replayed(model) {
  const parameters = estimatesOf(run.table('params'))(model, 419);
  const { days, forecast: next } = filter(model, parameters, returns.slice(119, 419), returns.slice(419));
  return days.slice(1).map(({ z }) => next.mean + Math.sqrt(next.variance) * z);
}

describeWithShared('the reference tails', () => {
  test.each(parseCsv(readFileSync(sharedPath('reference/tails.csv'), 'utf8')))(
    '$file, $tail, $horizon days at $level',
    async (row) => {
      const [series] = volsweep.readSeries(sharedPath(`data/${row.file}`)).series;
      const whole = await sweepQuietly(series, { models: ['ar0-garch-p1q1'], window: series.returns.length });
      const risk = riskOf(whole, 'ar0-garch-p1q1', {
        tail: row.tail,
        horizon: Number(row.horizon),
        levels: [Number(row.level)],
      });
      for (const name of ['var', 'es']) {
        if (row.horizon === '1') expectNear(risk[name], Number(row[name]), 0.003, name);
        else expect(Math.abs(risk[name] - Number(row[name])), name).toBeLessThan(2 * risk[`${name}Error`]);
      }
    },
  );
});

describe('filtered historical simulation', () => {
  test.each([MODEL, 'ar0-egarch-p1q1'])(
    "of %s takes the residuals of the origin's own window, between refits too",
    (model) => {
      const [found, expected] = [
        riskOf(run, model, { tail: 'fhs', levels: [0.025] }),
        historical(replayed(model), 0.025),
      ];
      for (const name of ['var', 'es']) expectNear(found[name], expected[name], 1e-9, name);
    },
  );

  test("of an average is the mixture of its models' samples", async () => {
    const pair = await sweepQuietly(returns, { models: [MODEL, 'ar0-egarch-p1q1'], window: WINDOW, refitEvery: 7 });
    const found = riskOf(pair, 'avg-all', { tail: 'fhs', levels: [0.05] });
    const tail = [MODEL, 'ar0-egarch-p1q1'].flatMap(replayed).filter((value) => value <= found.var);
    expect(Math.abs(tail.length - 0.05 * 2 * (WINDOW + 1))).toBeLessThanOrEqual(2);
    expectNear(found.es, meanOf(tail), 1e-9);
  });

  test('refuses a level past its window, which evt reaches', () => {
    expect(() => forecast(run, { tail: 'fhs', levels: [0.003] })).toThrow(/past 1\/301/);
    expect(() => backtest(run, { models: ['hs'], levels: [0.003] })).toThrow(/hs has 300 residuals/);
    expect(riskOf(run, MODEL, { tail: 'evt', levels: [0.003] }).var).toBeLessThan(
      riskOf(run, MODEL, { tail: 'evt' }).var,
    );
  });

  test('gives the same violations in the table, the backtest and the forecast', () => {
    for (const tail of ['fhs', 'evt']) {
      const options = { tail, levels: [0.05], models: ['avg-aic'], position: -1 };
      const count = sum(rowsOf(run, 'risk', options).map(({ violation }) => violation));
      expect(backtest(run, options).series[0].results[0].violations).toBe(count);
      expect(forecast(run, options).series[0].forecasts[0].backtest[0].violationRate).toBe(count / 120);
    }
  });

  test('serves MEMs and regressions', async () => {
    const series = await simulatedSeries(scratchPaths()('bars.csv'), 200);
    const realized = await sweepQuietly(cut(series, 0), { models: ['mem+leverage', 'har'], window: 200 });
    const path = memPath(
      estimatesOf(realized.table('params'))('mem+leverage', series.dates[199]),
      memVariables(series),
    );
    const expected = historical(
      series.returns.map((value, day) => (value * path[200]) / path[day]),
      0.05,
    );
    expectNear(riskOf(realized, 'mem+leverage', { tail: 'fhs', levels: [0.05] }).es, expected.es, 1e-9);

    const { constant, day, week, month } = estimatesOf(realized.table('params'))('har', series.dates[199]);
    const logMean = (last, span) => Math.log(meanOf(series.columns.rv.slice(last + 1 - span, last + 1)));
    const deviationAfter = (last) =>
      Math.exp((constant + day * logMean(last, 1) + week * logMean(last, 5) + month * logMean(last, 22)) / 2);
    const outcomes = series.returns
      .slice(22)
      .map((value, at) => (value * deviationAfter(199)) / deviationAfter(21 + at));
    expectNear(riskOf(realized, 'har', { tail: 'fhs', levels: [0.05] }).var, historical(outcomes, 0.05).var, 1e-9);
  });
});

describe('the baselines', () => {
  test("hs is the window's own returns on every day, whatever the refits", () => {
    for (const { origin, var: quantile, es } of rowsOf(run, 'risk', { models: ['hs'], levels: [0.01] })) {
      const expected = historical(returns.slice(origin - WINDOW, origin), 0.01);
      expect([quantile, es]).toEqual([expect.closeTo(expected.var, 10), expect.closeTo(expected.es, 10)]);
    }
  });

  test("ewma is RiskMetrics', and its variance stays level ahead", () => {
    const start = meanOf(returns.slice(119, 419).map((value) => value ** 2));
    const variance = returns.slice(119).reduce((h, value) => 0.94 * h + 0.06 * value ** 2, start);
    expectNear(riskOf(run, 'ewma').var, NORMAL_QUANTILES[0.01] * Math.sqrt(variance), 1e-10);
    expectNear(forecast(run, { models: ['ewma'], horizon: 30 }).series[0].forecasts[0].variance, variance, 1e-10);
  });

  test('are refused where they have no meaning', async () => {
    await expect(sweepQuietly(returns, { models: ['hs'], window: 60 })).rejects.toThrow('at least 99 days');
    await expect(volsweep.fit(returns, { model: 'ewma' })).rejects.toThrow('nothing to estimate');
  });
});

describe('a position', () => {
  test.each([1, -1])('on the side %i loses what its scenarios lose', (side) => {
    const outcomes = historical(
      replayed(MODEL).map((value) => side * value),
      0.025,
    );
    const lossAt = (value) => 2e6 * side * (1 - Math.exp((side * value) / 100));
    const found = riskOf(run, MODEL, { tail: 'fhs', levels: [0.025], position: side * 2e6 });
    expectNear(found.var, outcomes.var, 1e-9);
    expectNear(found.varAmount, lossAt(outcomes.var), 1e-9);
    expectNear(found.esAmount, meanOf(outcomes.tail.map(lossAt)), 1e-9);
  });

  test.each(['model', 'evt'])('that is short takes the upper tail of %s', (tail) => {
    const [short, upper] = [riskOf(run, MODEL, { tail, position: -1 }), riskOf(run, MODEL, { tail, levels: [0.99] })];
    expectNear(short.var, -upper.var, 1e-7);
    expect(short.esAmount).toBeGreaterThan(Math.expm1(-short.es / 100));
  });

  test('has the same losses from decimals, and says what it took them for', async () => {
    const inUnits = (factor) =>
      sweepQuietly(
        returns.map((value) => value * factor),
        { models: ['ewma'], window: WINDOW, refitEvery: 7 },
      );
    const [decimals, unclear] = [await inUnits(0.01), await inUnits(0.1)];
    expectNear(riskOf(decimals, 'ewma', { position: 5 }).esAmount, riskOf(run, 'ewma', { position: 5 }).esAmount, 1e-9);
    expect(forecast(decimals, { position: 5 }).series[0]).toMatchObject({ units: 'decimal', assumedUnits: 'decimal' });
    expect(forecast(decimals).series[0].units).toBeNull();
    expect(() => forecast(unclear, { position: 5 })).toThrow('give --units');
    expect(riskOf(unclear, 'ewma', { position: 5, units: 'percent' }).varAmount).toBeGreaterThan(0);
  });
});

test.each([
  [1, 365],
  [7, 52],
])('dates %i days apart make a year of %i', async (step, daysPerYear) => {
  const dates = returns.map((_, day) => new Date(Date.UTC(2001, 0, 1 + step * day)).toISOString().slice(0, 10));
  const [series] = forecast(await sweepQuietly({ returns, dates }, { models: ['ewma'], window: 400 })).series;
  expect(series.daysPerYear).toBe(daysPerYear);
  expectNear(series.forecasts[0].annualVolatility, series.forecasts[0].volatility * Math.sqrt(daysPerYear), 1e-12);
});

test.each([
  [{ tail: 'normal' }, /tail must be one of/],
  [{ paths: 1000 }, /no effect at a horizon of one day/],
  [{ horizon: 5, paths: 100 }, /at least 200 paths/],
  [{ position: 0 }, /other than zero/],
  [{ backend: 'gpu' }, /no work at a horizon of one day/],
])('%j is refused', (options, message) => expect(() => backtest(run, options)).toThrow(message));

test('a failed VaR comes with its cause, and with a choice that the backtest passes', async () => {
  const long = await sweepQuietly(sp500(1500, 2000), { models: ['ar0-garch-p1q1', 'ar0-gjr-p1q1'], refitEvery: 20 });
  const [coverage] = long.summary().series[0].leader.backtest;
  expect(coverage).toMatchObject({ passes: false, fault: 'too many violations' });
  const [{ alternative }] = backtest(long, { levels: [0.01] }).series[0].alternatives;
  for (const { model, tail, violationRate } of [coverage.alternative, alternative])
    expect(backtest(long, { models: [model], tail, levels: [0.01] }).series[0].results[0]).toMatchObject({
      passes: true,
      rate: violationRate,
    });
});
