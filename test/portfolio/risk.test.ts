// Portfolios of a stored run, against plain recomputation.
import { writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { sum } from '../support/plain.js';
import { command, estimatesOf, scratchPaths, volsweep } from '../support/product.js';
import { area, expectNear, rowsOf, sweepQuietly } from '../support/realized.js';
import { parseCsv } from '../support/series.js';
import { correlationOf, covariances, daysOf, dot, eigenvalues, logDensity, times, varianceOf } from './plain.js';
import { assetsOf, dateOf, notFinite, ONE_OF_EACH } from './samples.js';

const { backtest, forecast, rank, study } = volsweep;
const scratch = scratchPaths();
const [DAYS, WINDOW, REFIT] = [380, 300, 9];
const series = assetsOf(3, DAYS, 2);
const [names, days] = [series.map(({ name }) => name), daysOf(series)];
const run = await sweepQuietly(series, { models: ONE_OF_EACH, window: WINDOW, refitEvery: REFIT, out: scratch('run') });
const estimates = estimatesOf(run.table('params'));

/** It sees no day after the origin. */
function covarianceAt(model, origin) {
  const start = Math.floor((origin + 1 - WINDOW) / REFIT) * REFIT;
  const seen = days.slice(start, origin + 1);
  return covariances(model, estimates(model, dateOf(start + WINDOW - 1)), names, seen, WINDOW)(seen.length);
}

const weightsIn = (weights) => forecast(run, { weights, models: ['eqma-50'] }).series[0].portfolio?.weights ?? [];
const DATED = {
  names: ['asset3', 'asset1'],
  dates: [dateOf(305), dateOf(321)],
  rows: [
    [1, 2],
    [-1, 0.5],
  ],
};
const PORTFOLIOS = [
  ['equal', 'equal', () => [1 / 3, 1 / 3, 1 / 3]],
  ['random', 'random-7', () => weightsIn('random-7')],
  ['fixed', { asset2: 0.7, ASSET1: 0.3 }, () => [0.3, 0.7, 0]],
  ['short', { asset1: 1.5, asset2: -1, asset3: -0.5 }, () => [1.5, -1, -0.5]],
  ['dated', DATED, (origin) => (origin < 321 ? [2, 0, 1] : [0.5, 0, -1])],
] as const;

/** The lower tail's probability and first moment for a unit variance, by substituting x = end − tan u. */
function tailOf(end, nu) {
  const density = (x) => (nu === Infinity ? Math.exp((-x * x) / 2) : (1 + (x * x) / (nu - 2)) ** (-(nu + 1) / 2));
  const peak = Math.exp(logDensity([[1]], [0], nu));
  const moment = (power) => (u) => ((end - Math.tan(u)) ** power * density(end - Math.tan(u))) / Math.cos(u) ** 2;
  return [0, 1].map((power) => peak * area(moment(power), 0, Math.PI / 2, 600));
}

describe.each(PORTFOLIOS)('%s weights', (_title, weights, heldAt) => {
  const origins = [320, 321, 374];
  const variances = origins.map((origin) => {
    const held = heldAt(origin);
    return ONE_OF_EACH.map((model) => varianceOf(covarianceAt(model, origin), held));
  });

  test('give the plain variances', () => {
    const rows = rowsOf(run, 'forecasts', { weights, origins: origins.map(dateOf) });
    expect(rows).toHaveLength(variances.flat().length);
    rows.forEach(({ model, variance }, row) => expectNear(variance, variances.flat()[row], 1e-9, model));
  });

  test.each(Object.entries({ normal: Infinity, t8: 8, t6: 6 }))("give the mixture's risk under %s", (dist, nu) => {
    const strategies = ['bic', 'avg-aic', 'thick-aic-3', 'avg-all'];
    const rows = rowsOf(run, 'risk', { weights, dist, strategies, origins: origins.map(dateOf), levels: [0.01] });
    expect(rows).toHaveLength(origins.length * strategies.length);
    origins.forEach((origin, at) => {
      const fits = rowsOf(run, 'fits', { dist, origins: [dateOf(origin)] });
      const [aics, bics] = ['aic', 'bic'].map((name) => fits.map((fit) => fit[name]));
      const sizes = {
        bic: bics.map((bic) => Number(bic === Math.min(...bics))),
        'avg-aic': aics.map((aic) => Math.exp((Math.min(...aics) - aic) / 2)),
        'thick-aic-3': aics.map((aic) => Number(aics.filter((other) => other < aic).length < 3)),
        'avg-all': aics.map(() => 1),
      };
      for (const row of rows.filter((found) => found.origin === dateOf(origin))) {
        const shares = sizes[row.model].map((size) => size / sum(sizes[row.model]));
        const tails = variances[at].map((variance) => tailOf(row.var / Math.sqrt(variance), nu));
        const losses = tails.map(([, moment], model) => moment * Math.sqrt(variances[at][model]));
        expectNear(sum(tails.map(([mass], model) => shares[model] * mass)), 0.01, 1e-6, row.model);
        expectNear(row.es, dot(shares, losses) / 0.01, 1e-6, row.model);
        expectNear(row.return, dot(heldAt(origin), days[origin + 1]), 1e-12);
        expect(row.violation).toBe(Number(row.return < row.var));
      }
    });
  });

  test("give each asset's share of the risk", () => {
    const [{ portfolio, forecasts }] = forecast(run, { weights, models: ['avg-all'] }).series;
    const matrices = ONE_OF_EACH.map((model) => covarianceAt(model, DAYS - 1));
    const blend = names.map((_, i) => names.map((_name, j) => sum(matrices.map((m) => m[i][j])) / matrices.length));
    const held = heldAt(DAYS - 1);
    const total = varianceOf(blend, held);
    const shares = times(blend, held).map((value, at) => (value * held[at]) / total);
    const near = (values) => values.map((value) => (Array.isArray(value) ? near(value) : expect.closeTo(value, 8)));
    expect(portfolio).toEqual({
      model: 'avg-all',
      assets: names,
      weights: held,
      covariance: near(blend),
      correlation: near(correlationOf(blend)),
      riskShares: near(shares),
      tailShares: [0.01, 0.05].map((level) => expect.objectContaining({ level, horizon: 1 })),
      warnings: Math.abs(sum(held) - 1) < 1e-9 ? [] : [expect.stringContaining('and not to 1')],
    });
    expect(Math.min(...eigenvalues(portfolio?.covariance))).toBeGreaterThan(0);
    expectNear(forecasts[0].variance, total, 1e-9);
  });

  test('leave no NaN in any result', () => {
    const results = [rank, backtest, forecast].map((result) => result(run, { weights, dist: 't6' }));
    expect(notFinite([results, rowsOf(run, 'risk', { weights }), study(run, { weights, dist: 't6' })])).toEqual([]);
  });
});

test('random weights are long, sum to one and follow their seed', () => {
  const weights = weightsIn('random');
  expect(sum(weights)).toBeCloseTo(1, 14);
  expect(Math.min(...weights)).toBeGreaterThan(0);
  expect(weightsIn('random-1')).toEqual(weights);
  expect(weightsIn('random-2')).not.toEqual(weights);
});

test('nothing is held or scored before the first dated row', () => {
  for (const row of rowsOf(run, 'risk', { weights: DATED, strategies: ['avg-aic'], models: ['dcc-p1q1'] }))
    expect(row.var === null).toBe(row.origin < dateOf(305));
  for (const { days: scored } of backtest(run, { weights: DATED }).series[0].results) expect(scored).toBe(DAYS - 306);
});

describe("the paper's tables", () => {
  test('have the penalized likelihoods in Table 4', () => {
    for (const [model, ...cells] of study(run, { tables: [4] })[0].rows) {
      const values = rowsOf(run, 'fits', { models: [model], dist: 't8' }).map(({ loglik, k }) => loglik - k);
      expect(cells).toEqual([values[0], values.at(-1), sum(values) / values.length].map(Math.round));
    }
  });

  test('have the backtests in Tables 5 and 6', () => {
    const weights = 'random';
    const [violations, uniformity] = study(run, { tables: 'risk', weights });
    for (const dist of ['normal', 't8', 't6'] as const) {
      const strategies = ['aic', 'avg-bic', 'avg-all'];
      for (const row of backtest(run, { weights, dist, models: strategies }).series[0].results) {
        const { model, level, days: scored, binomial, kuiper, kolmogorovSmirnov } = row;
        const rate = row.violations / scored;
        const z = expect.closeTo((Math.sqrt(scored) * (rate - level)) / Math.sqrt(level * (1 - level)), 10);
        expect(violations.rows).toContainEqual([model, dist, level, rate, z, binomial?.pValue]);
        expect(uniformity.rows).toContainEqual([model, dist, kuiper?.pValue, kolmogorovSmirnov?.pValue]);
      }
    }
  });

  test('leave out thick averages of more models than the run has', () => {
    expect(study(run, { tables: [6] })[0].rows.filter(([id]) => String(id).startsWith('thick'))).toEqual([]);
  });
});

test.each([
  [{ weights: { other: 1 } }, /"other"/],
  [{ weights: { asset1: 1, ASSET1: 1 } }, /twice/],
  [{ weights: { asset1: 0 } }, /all zero/],
  [{ weights: { asset1: NaN } }, /finite/],
  [{ weights: 'heavy' }, /"heavy"/],
  [{ weights: { ...DATED, dates: DATED.dates.toReversed() } }, /increasing/],
  [{ weights: { ...DATED, dates: [dateOf(400), dateOf(401)] } }, /after the run's last origin/],
  [{ weights: { names: DATED.names, Dates: [dateOf(305)], rows: [[1, 2]] } }, /Dates/],
  [{ dist: 't5' }, /dist/],
  [{ jumpRisk: 'skewness' }, /no jump model/],
])('%j is refused', (options, message) => {
  for (const result of [rank, backtest, forecast]) {
    if (result !== rank || !('jumpRisk' in options)) expect(() => result(run, options)).toThrow(message);
  }
});

describe('the command', () => {
  test('reads dated weights from a file', async () => {
    writeFileSync(scratch('dated.csv'), `date,asset3,asset1\n${dateOf(321)},-1,0.5\n${dateOf(305)},1,2\n`);
    const { stdout } = await command(['forecast', scratch('run'), '--weights', scratch('dated.csv'), '--json']);
    expect(JSON.parse(stdout)).toEqual(JSON.parse(JSON.stringify(forecast(run, { weights: DATED }))));
  });

  test('simulates several assets', async () => {
    const { stdout } = await command(['simulate', '--model', 'hrs-p1q1', '--assets', '2', '--days', '5']);
    const rows = parseCsv(stdout).map((row) => Object.values(row).map(Number));
    expect(rows).toEqual(daysOf(volsweep.simulateAssets({ model: 'hrs-p1q1', assets: 2, days: 5 }).series));
  });
});
