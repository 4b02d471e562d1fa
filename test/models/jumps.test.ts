import { beforeAll, describe, expect, test } from 'vitest';
import { jumpDistribution, skewAdjustedDistribution } from '../../src/statistics/distributions/jumps.js';
import { describeWithShared, sharedPath } from '../support/needs.js';
import { sum } from '../support/plain.js';
import { estimatesOf, volsweep } from '../support/product.js';
import {
  area,
  betaTFilter,
  expectNear,
  jumpFilter,
  jumpTerms,
  NORMAL_QUANTILES,
  normalDensity,
  rowsOf,
  sweepQuietly,
} from '../support/realized.js';
import { sp500 } from '../support/series.js';

describeWithShared('the S&P 500 from 1996 to 2005', () => {
  // The known maxima are given to two decimals.
  const KNOWN = { garji: -3583.105, arji: -3590.485 };
  const read = (from) =>
    volsweep.readSeries(sharedPath('data/sp500-returns.csv'), { from, to: '2005-12-30' }).series[0];

  test.each(Object.entries(KNOWN))('fit takes %s to its known maximum', async (model, known) => {
    const series = read('1996-01-05');
    const result = await volsweep.fit(series, { model });
    if (result.status === 'failed') throw new Error(result.reason);
    expect(result.loglik).toBeGreaterThan(known);
    expect(result.loglik).toBeCloseTo(jumpFilter(result.params, [...series.returns]).loglik, 7);
  });

  test('a rolling sweep holds the maxima until it comes to that window', async () => {
    const run = await sweepQuietly(read('1995-12-20'), {
      models: Object.keys(KNOWN),
      window: read('1996-01-05').returns.length,
    });
    expect(run.summary()).toMatchObject({ fits: 22, failed: 0 });
    const fits = rowsOf(run, 'fits', { origins: ['2005-12-30'] });
    expect(fits).toHaveLength(2);
    for (const { model, loglik } of fits) expect(loglik, model).toBeGreaterThan(KNOWN[model]);
  });
});

describe('a sweep of the models outside the grid', () => {
  const WINDOW = 600;
  const returns = sp500(1500, WINDOW + 3);
  let run, estimate;
  beforeAll(async () => {
    run = await sweepQuietly(returns, { models: ['garji', 'arji', 'beta-t-garch'], window: WINDOW, refitEvery: 4 });
    estimate = (model) => estimatesOf(run.table('params'))(model, WINDOW);
  });
  const stateOf = (model, origin) =>
    jumpFilter(estimate(model), returns.slice(0, WINDOW), returns.slice(WINDOW, origin));
  const models = ['garji', 'arji'];
  /** Checks that the table has so many rows for each model and each of the four origins. */
  const jumpRows = (table, each, options = {}) => {
    const rows = rowsOf(run, table, { models, ...options });
    expect(rows).toHaveLength(models.length * 4 * each);
    return rows;
  };
  // The default levels are 1% and 5%.
  const levels = 2;

  test('stores the plain likelihoods and forecasts', () => {
    const [garji, arji, betaT] = rowsOf(run, 'fits');
    expect([garji.k, arji.k, betaT.k]).toEqual([12, 9, 5]);
    expect(garji.loglik).toBeGreaterThan(arji.loglik - 0.01);
    for (const { model, loglik } of [garji, arji]) expect(loglik).toBeCloseTo(stateOf(model, WINDOW).loglik, 7);
    for (const { model, origin, mean, variance } of jumpRows('forecasts', 1)) {
      expectNear(mean, estimate(model).mu, 1e-12);
      expectNear(variance, stateOf(model, origin).variance, 1e-9, model);
    }
    const plain = betaTFilter(estimate(betaT.model), returns.slice(0, WINDOW));
    expect(betaT.loglik).toBeCloseTo(plain.loglik, 7);
    expectNear(rowsOf(run, 'forecasts', { models: [betaT.model] })[0].variance, plain.variance, 1e-10);
  });

  test('projects Beta-t-GARCH by substitution', () => {
    const { omega, alpha, beta } = estimate('beta-t-garch');
    const [one, two] = [1, 2].map(
      (horizon) => rowsOf(run, 'forecasts', { models: ['beta-t-garch'], horizon })[0].variance,
    );
    expectNear(two, (one + omega + (alpha + beta) * one) / 2, 1e-10);
  });

  test("has the VaR and shortfall that integrating the mixture's density gives", () => {
    for (const row of jumpRows('risk', levels)) {
      const [parameters, state] = [estimate(row.model), stateOf(row.model, row.origin)];
      const density = (value) => sum(jumpTerms(parameters, state, value));
      const whole = area(density, -40, 40);
      expectNear(area(density, -40, row.var) / whole, row.level, 1e-6, row.model);
      expectNear(area((value) => value * density(value), -40, row.var) / whole / row.level, row.es, 1e-6, row.model);
    }
  });

  test("has Lilla's VaR, adjusted for skewness, as an option", () => {
    for (const row of jumpRows('risk', levels, { jumpRisk: 'skewness' })) {
      const [{ theta, delta2 }, { lambda, variance }] = [estimate(row.model), stateOf(row.model, row.origin)];
      const skewness = (lambda * (theta ** 3 + 3 * theta * delta2)) / variance ** 1.5;
      const quantile = (u) => Math.sqrt(variance) * (u + ((u * u - 1) * skewness) / 6);
      const edge = NORMAL_QUANTILES[row.level];
      expectNear(row.var, quantile(edge), 1e-8, row.model);
      expectNear(row.es, area((u) => quantile(u) * normalDensity(u), -12, edge) / row.level, 1e-7, row.model);
    }
  });
});

describe.each([-1.2, 0, 1.2])('the distributions with jumps of mean %d', (mean) => {
  const jumps = { diffusion: 1 - 0.2 * (mean ** 2 + 1), intensity: 0.2, mean, variance: 1 };

  test.each([
    ['mixture', jumpDistribution(jumps, 10)],
    ['adjusted', skewAdjustedDistribution(jumps, 0.1)],
  ])('the %s one has partial means that are integrals of its quantiles', (_name, distribution) => {
    for (const [level, edge] of Object.entries(NORMAL_QUANTILES)) {
      const quantile = distribution.quantile(Number(level));
      expectNear(distribution.cdf(quantile), Number(level), 1e-9);
      const byScore = (u) => distribution.quantile(area(normalDensity, -10, u, 400)) * normalDensity(u);
      expectNear(distribution.partialMean(quantile), area(byScore, -7, edge, 200), 1e-4);
    }
  });
});
