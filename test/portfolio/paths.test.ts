// A portfolio's replayed days and simulated paths, against the plain formulas.
import { createRequire } from 'node:module';
import { describe, expect, test } from 'vitest';
import { sum } from '../support/plain.js';
import { estimatesOf, volsweep } from '../support/product.js';
import { expectNear, meanOf, rowsOf, sweepQuietly } from '../support/realized.js';
import { normalDraws } from '../support/series.js';
import { covariances, daysOf, dot, logDensity } from './plain.js';
import { assetsOf, dateOf, notFinite, ONE_OF_EACH } from './samples.js';

const load = (path) => createRequire(import.meta.url)(`../../dist/src/${path}.js`);
const [WINDOW, HELD] = [360, [1, -0.5, 0.5]];
const series = assetsOf(3, WINDOW, 3);
const [names, days] = [series.map(({ name }) => name), daysOf(series)];
const weights = Object.fromEntries(names.map((name, at) => [name, HELD[at]]));
const run = await sweepQuietly(series, { models: [...ONE_OF_EACH, 'ewma-0.7-0.6', 'eqma-8'], window: WINDOW });
const parametersOf = (model) => estimatesOf(run.table('params'))(model, dateOf(WINDOW - 1));
const forecastOf = (model, options) => volsweep.forecast(run, { models: [model], weights, ...options }).series[0];

test.each(ONE_OF_EACH.filter((model) => !/^(ogarch|dp)/.test(model)))(
  "%s replays whole days at tomorrow's volatilities",
  (model) => {
    // Only the variances are needed, and a filter of the correlations has none for the first days.
    const covarianceOn = covariances(model.replace(/^gewma.*/, 'ccc-p1q1'), parametersOf(model), names, days, WINDOW);
    const [first, tomorrow] = [/^(eqma|ewma|mma)/.test(model) ? 250 : 0, covarianceOn(WINDOW)];
    const replayed = days.slice(first).map((returns, day) => {
      const then = covarianceOn(first + day);
      return returns.map((value, at) => HELD[at] * value * Math.sqrt(tomorrow[at][at] / then[at][at]));
    });
    const tail = replayed
      .sort((left, right) => sum(left) - sum(right))
      .slice(0, Math.floor(0.05 * (replayed.length + 1)));
    const { forecasts, portfolio } = forecastOf(model, { tail: 'fhs', levels: [0.05] });
    expectNear(forecasts[0].risk[0].es, meanOf(tail.map(sum)), 1e-8);
    names.forEach((_, at) =>
      expectNear(portfolio.tailShares[0].esShares[at], sum(tail.map((parts) => parts[at])) / sum(tail.map(sum)), 1e-7),
    );
  },
);

/** Each path's returns on each of its days, from simulations of each length. The estimates answer strongly to a day. */
function pathsOf(model, paths, length, dist) {
  const strong = ([name, value]) => [
    name,
    { a: 0.3, b: 0.4, g: 0.25, alpha1: 0.45, beta1: 0.4, beta2: 0.05, alpha2: 0.05 }[name.split('.').at(-1)] ?? value,
  ];
  const parameters = Object.fromEntries(Object.entries(parametersOf(model)).map(strong));
  const store = load('results/run').storeOf(run);
  const projector = load('models/catalog')
    .kindOf(model)
    .projector(store.readSeries(0), store.settings, { options: { weights, dist } });
  const refit = { number: 0, start: 0, length: WINDOW, origin: WINDOW - 1, origins: 1 };
  const filtered = projector.filter(model, { refit, estimates: new Map(Object.entries(parameters)) });
  const simulation = {
    paths,
    draws: new (load('models/paths/draws').Draws)(4),
    rows: load('backends/path-rows').PathRows.of('wasm'),
  };
  const sums = Array.from(
    { length },
    (_, day) => filtered.simulate(WINDOW - 1, { ...simulation, horizon: day + 1 }, undefined, true).contributions,
  );
  const returnsOn = (path, day) =>
    names.map((_, at) => (sums[day][at][path] - (day > 0 ? sums[day - 1][at][path] : 0)) / HELD[at]);
  return {
    parameters,
    paths: Array.from({ length: paths }, (_, path) => sums.map((_sums, day) => returnsOn(path, day))),
  };
}

test.each([
  ['ewma-0.7-0.6', 'normal'],
  ['eqma-8', 'normal'],
  ['gewma-p1q1-0.94', 'normal'],
  ['ccc-p1q2', 't8'],
  ['adcc-p2q1', 'normal'],
  ['ogarch-p1q1', 'normal'],
  ['hrs-p1q1', 't8'],
])("on the paths of %s, a day's %s returns have the covariance that the days before it give", (model, dist) => {
  const { parameters, paths } = pathsOf(model, 150, model === 'eqma-8' ? 10 : 4, dist);
  const last = paths[0].length - 1;
  const matrices = paths.map((path) =>
    covariances(model, parameters, names, [...days, ...path.slice(0, last)], WINDOW)(WINDOW + last),
  );
  const quadraticsOf = (shift) =>
    paths.map((path, at) => {
      const matrix = matrices[(at + shift) % paths.length];
      return 2 * (logDensity(matrix, [0, 0, 0]) - logDensity(matrix, path[last]));
    });
  // Three standard errors of a mean of 150 such forms. Another path's matrix fits worse.
  expect(Math.abs(meanOf(quadraticsOf(0)) - 3)).toBeLessThan(dist === 'normal' ? 0.6 : 0.85);
  expect(meanOf(quadraticsOf(1))).toBeGreaterThan(meanOf(quadraticsOf(0)));
});

test('assets that crash together do so on resampled paths too', async () => {
  const normal = normalDraws(2);
  const crashing = names.map((name) => ({
    name,
    returns: Array.from({ length: 600 }, (_, day) => (day % 60 === 30 ? -5 : normal())),
  }));
  const crashes = await sweepQuietly(crashing, { models: ['ccc-p1q1'], window: 600 });
  const shortfallOf = (tail, horizon) =>
    volsweep.forecast(crashes, { tail, horizon, levels: [0.01] }).series[0].forecasts[0].risk[0].es;
  expect(shortfallOf('fhs', 1)).toBeLessThan(-4.5);
  expect(shortfallOf('model', 1)).toBeGreaterThan(-3);
  for (const tail of ['fhs', 'evt']) expect(shortfallOf(tail, 2)).toBeLessThan(1.4 * shortfallOf('model', 2));
});

describe('over several days', () => {
  test.each(['model', 'fhs', 'evt'])(
    'every specification has a VaR from the tail %s, which its assets share',
    (tail) => {
      const [result, oneDay] = [5, 1].map(
        (horizon) =>
          volsweep.forecast(run, { weights, tail, horizon, levels: [0.05], ...(horizon > 1 && { paths: 2000 }) })
            .series[0],
      );
      expect(notFinite(result)).toEqual([]);
      for (const { model, risk } of result.forecasts.filter(({ model }) => ONE_OF_EACH.includes(model))) {
        const [tomorrow] = oneDay.forecasts.find((other) => other.model === model).risk;
        expectNear(risk[0].var / tomorrow.var, Math.sqrt(5), 0.45, model);
      }
      const [{ varShares, esShares }] = result.portfolio.tailShares;
      expect([sum(varShares), sum(esShares)]).toEqual([expect.closeTo(1, 9), expect.closeTo(1, 9)]);
    },
  );

  test('the return is that of the weights held at the origin', async () => {
    const rolling = await sweepQuietly(series, { models: ['eqma-50'], window: 350 });
    const [row] = rowsOf(rolling, 'risk', { weights, horizon: 3 });
    expect(row.return).toBeCloseTo(sum(days.slice(350, 353).map((returns) => dot(returns, HELD))), 12);
    expect(() => volsweep.rank(rolling, { horizon: 3 })).toThrow('only from the last origin');
  });
});

test('amounts lose what the same shares of their total lose, and the assets share that', () => {
  const [amounts, shares] = [1e6, 1].map((total) => ({ asset1: 0.7 * total, asset3: 0.3 * total }));
  const [given, scaled] = [
    forecastOf('dcc-p1q1', { weights: amounts }),
    forecastOf('dcc-p1q1', { weights: shares, position: 1e6 }),
  ];
  const [{ var: quantile, varAmount, esAmount }] = scaled.forecasts[0].risk;
  expectNear(varAmount, 1e6 * (1 - Math.exp(quantile / 100)), 1e-12);
  expectNear(given.forecasts[0].risk[0].esAmount, esAmount, 1e-9);
  expectNear(sum(given.portfolio.tailShares[0].varAmounts), varAmount, 1e-9);
  expect(given.portfolio.tailShares[0].varShares).toEqual(
    given.portfolio.riskShares.map((share) => expect.closeTo(share, 12)),
  );
  expect(() => forecastOf('dcc-p1q1', { weights: amounts, position: 2 })).toThrow('amounts of money already');
});

test.each([0, 1, 100])('long and short amounts that net to %i are money', (net) => {
  const [risk] = forecastOf('dcc-p1q1', { weights: { asset1: 1e6 + net, asset2: -1e6 } }).forecasts[0].risk;
  expectNear(risk.varAmount, -risk.var / 100, 1e-5);
});
