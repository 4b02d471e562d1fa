// VaR over several days and the variances of the days ahead, against plain recursions.
import { createRequire } from 'node:module';
import { describe, expect, test } from 'vitest';
import { filter, moments, observe, predictor, sum } from '../support/plain.js';
import { describeWithGpu, estimatesOf, findGpu, scratchPaths, volsweep } from '../support/product.js';
import {
  expectNear,
  jumpFilter,
  jumpTerms,
  meanOf,
  memPath,
  memVariables,
  NORMAL_QUANTILES,
  rowsOf,
  simulatedSeries,
  sweepQuietly,
} from '../support/realized.js';
import { normalDraws, sp500 } from '../support/series.js';

const load = (path) => createRequire(import.meta.url)(`../../dist/src/${path}.js`);
const { normalDistribution, skewedStudentDistribution } = load('statistics/distributions');
const draws = new (load('models/paths/draws').Draws)(1);
const uniformOf = (path, day, stream = 0) => draws.uniforms({ batch: 0, day, stream })[path];

const [WINDOW, HORIZON, PATHS] = [400, 6, 199];
const returns = sp500(1850, WINDOW);
const columns = { fear: sp500(900, WINDOW).map((value) => value ** 2) };
const GRID = ['ar2-gjr-p2q2', 'ar1-egarch-p1q1-skewt', 'ar0-aparch-p1q1', 'zero-igarch-p1q1', 'ar0-garch-p1q1+fear'];
const run = await sweepQuietly({ returns, columns }, { models: [...GRID, 'garji', 'beta-t-garch'], window: WINDOW });
const estimates = (model) => estimatesOf(run.table('params'))(model, WINDOW);
const predictionOf = (from, model, options) =>
  volsweep.forecast(from, { models: [model], ...options }).series[0].forecasts[0];

/** With 199 paths, the 5% VaR is the tenth of them. */
function expectSums(model, tail, sums) {
  const [risk] = predictionOf(run, model, { tail, horizon: HORIZON, paths: PATHS, levels: [0.05] }).risk;
  const lowest = sums.toSorted((left, right) => left - right).slice(0, 10);
  expectNear(risk.var, lowest[9], 1e-3, 'VaR');
  expectNear(risk.es, meanOf(lowest), 1e-3, 'shortfall');
}

describe('from the same draws, the paths are those of a plain loop', () => {
  test.each(
    GRID.flatMap((model) => [
      [model, 'model'],
      [model, 'fhs'],
    ]),
  )('%s with the tail %s', (model, tail) => {
    const parameters = estimates(model);
    const { days, residuals } = filter(model, parameters, returns, [], columns);
    const predict = predictor(
      model,
      parameters,
      moments(returns),
      (name, day) => columns[name][day] ?? meanOf(columns[name]),
    );
    const sorted = residuals.toSorted((left, right) => left - right);
    const law = parameters.nu ? skewedStudentDistribution(parameters.nu, parameters.skew) : normalDistribution;
    const errorAt = (uniform) => (tail === 'fhs' ? sorted[Math.floor(uniform * WINDOW)] : law.quantile(uniform));
    const sums = Array.from({ length: PATHS }, (_, path) => {
      const own = [...days];
      for (let day = 0; day < HORIZON; day++) {
        const next = predict(own);
        own.push(observe(next.mean + Math.sqrt(next.variance) * errorAt(uniformOf(path, day)), next));
      }
      return sum(own.slice(WINDOW).map(({ y }) => y));
    });
    expectSums(model, tail, sums);
  });

  test('GARJI, whose jumps are drawn at the intensity of each path', () => {
    const parameters = estimates('garji');
    const { mu, theta, delta2 } = parameters;
    const sums = Array.from({ length: PATHS }, (_, path) => {
      const later: number[] = [];
      for (let day = 0; day < HORIZON; day++) {
        const { h, lambda } = jumpFilter(parameters, returns, later);
        // With jumps of no size, the terms are in proportion to the chances of each count.
        const chances = jumpTerms({ mu: 0, theta: 0, delta2: 0 }, { h, lambda }, 0);
        const count = chances.findIndex(
          (_chance, at) => sum(chances.slice(0, at + 1)) >= uniformOf(path, day, 1) * sum(chances),
        );
        later.push(
          mu +
            (count - lambda) * theta +
            Math.sqrt(h + count * delta2) * normalDistribution.quantile(uniformOf(path, day)),
        );
      }
      return sum(later);
    });
    expectSums('garji', 'model', sums);
  });
});

test("the simulation's error is the spread over seeds", () => {
  const risks = Array.from(
    { length: 60 },
    (_, seed) => predictionOf(run, GRID[0], { horizon: 10, seed, levels: [0.01] }).risk[0],
  );
  for (const name of ['var', 'es']) {
    const spread = Math.sqrt(moments(risks.map((risk) => risk[name])).variance);
    expectNear(meanOf(risks.map((risk) => risk[`${name}Error`])), spread, 0.25, name);
  }
});

test('every instruction set gives the same bits', async () => {
  const [cpu] = await volsweep.listDevices();
  const sets = cpu.instructionSets.filter(({ available }) => available);
  const [first, ...others] = sets.map(({ name }) => volsweep.forecast(run, { horizon: 7, paths: 1500, simd: name }));
  expect(first.series[0].forecasts[0].risk[0].var).toBeLessThan(0);
  for (const other of others) expect(other).toEqual(first);
});

test('the days ahead average to the forecast, and begin with tomorrow', () => {
  for (const { model, variance, daily } of volsweep.forecast(run, { horizon: 12 }).series[0].forecasts) {
    expectNear(meanOf(daily.map((day) => day.variance)), variance, 1e-9, model);
    if (GRID.includes(model) || model === 'garji')
      expectNear(daily[0].variance, predictionOf(run, model).variance, 1e-5, model);
  }
});

test("ARJI's variance on its paths follows its expectation", async () => {
  const jumps = await sweepQuietly(returns, { models: ['arji'], window: WINDOW });
  const parameters = estimatesOf(jumps.table('params'))('arji', WINDOW);
  const { omega, alpha, beta, lambda0, rho, theta, delta2 } = parameters;
  let { h, lambda } = jumpFilter(parameters, returns);
  for (const { variance } of predictionOf(jumps, 'arji', { horizon: 10 }).daily) {
    const expected = h + lambda * (theta ** 2 + delta2);
    expectNear(variance, expected, 0.04);
    [h, lambda] = [omega + Math.exp(alpha) * expected + beta * h, lambda0 + rho * lambda];
  }
});

test('a table over several days has the sum of their returns, and the day on which it is known', async () => {
  const rolling = await sweepQuietly(returns, { models: ['ewma'], window: 390 });
  const rows = rowsOf(rolling, 'risk', { horizon: 4, levels: [0.05], position: -10 });
  expect(rows[0]).toMatchObject({
    origin: 390,
    target: 394,
    horizon: 4,
    return: expect.closeTo(-sum(returns.slice(390, 394)), 12),
  });
  expect(rows.slice(-5).map(({ violation }) => violation === null)).toEqual([false, true, true, true, true]);
  expect(rolling.table('risk', { horizon: 4, position: 1 }).columns.slice(-5)).toEqual([
    'horizon',
    'varError',
    'esError',
    'varAmount',
    'esAmount',
  ]);
});

test('a recursion that runs away has no VaR, and a rare path is held', () => {
  const { holdRunaways } = load('models/paths/simulation');
  const sums = new Float64Array(2000).fill(1).with(0, NaN).with(1, 1e30);
  expect(holdRunaways(sums, 1, 4)).toBe(true);
  expect([...sums.subarray(0, 3)]).toEqual([-40, 40, 1]);
  expect(holdRunaways(sums.fill(-Infinity, 0, 3), 1, 4)).toBe(false);
});

describe('realized models', async () => {
  const series = await simulatedSeries(scratchPaths()('bars.csv'), 500, 4);
  const realized = await sweepQuietly(series, { models: ['mem', 'rv-ar8', 'har'], window: 500 });
  const parametersOf = (model) => estimatesOf(realized.table('params'))(model, series.dates[499]);
  const growthOf = (model, options = {}) => {
    const { daily } = predictionOf(realized, model, { horizon: 15, ...options });
    return daily[14].variance / daily[0].variance;
  };
  const normal = normalDraws(9);

  test("a MEM's expected variance is the mean over its own paths, and its plain one has no noise", () => {
    const parameters = parametersOf('mem');
    const { omega, alpha, beta, shape } = parameters;
    const start = memPath(parameters, memVariables(series)).at(-1);
    // Only the errors' mean and variance enter.
    const after = (errorOf) =>
      Array.from({ length: 14 }).reduce((mu) => omega + (alpha * errorOf() + beta) * mu, start);
    const squares = Array.from({ length: 40_000 }, () => after(() => 1 + normal() / Math.sqrt(shape)) ** 2);
    expectNear(growthOf('mem'), meanOf(squares) / start ** 2, 0.01);
    expectNear(growthOf('mem', { multistep: 'plain' }), (after(() => 1) / start) ** 2, 1e-9);
  });

  test.each(['rv-ar8', 'har'])("%s's is the mean over its own paths", (model) => {
    const { constant, sigma2, day, week, month, ...lags } = parametersOf(model);
    const logMean = (past, span) => Math.log(meanOf(past.slice(-span)));
    const fitted = (past) =>
      constant +
      (model === 'har'
        ? day * logMean(past, 1) + week * logMean(past, 5) + month * logMean(past, 22)
        : sum(Object.values(lags).map((weight, lag) => weight * Math.log(past.at(-1 - lag)))));
    const ends = Array.from({ length: 20_000 }, () => {
      const past = series.columns.rv.slice(-22);
      for (let ahead = 1; ahead < 15; ahead++) past.push(Math.exp(fitted(past) + Math.sqrt(sigma2) * normal()));
      return Math.exp(fitted(past));
    });
    expectNear(growthOf(model), meanOf(ends) / Math.exp(fitted(series.columns.rv)), 0.02);
  });

  test('their own VaR is normal, with the sum of those variances', () => {
    const { variance, risk } = predictionOf(realized, 'har', { horizon: 15 });
    expect(risk[0]).toMatchObject({
      var: expect.closeTo(NORMAL_QUANTILES[0.01] * Math.sqrt(15 * variance), 9),
      varError: 0,
    });
    expectNear(predictionOf(realized, 'har', { horizon: 15, tail: 'fhs' }).risk[1].var, risk[1].var, 0.3);
  });
});

describeWithGpu(await findGpu(), 'on a GPU', () => {
  test.each(['model', 'fhs', 'evt'])("the paths of the tail %s are the CPU's", async (tail) => {
    const models = ['ar1-egarch-p1q1-skewt', 'ar0-aparch-p1q1', 'garji'];
    const rolling = await sweepQuietly(returns, { models, window: 380, expanding: true, refitEvery: 9 });
    const [cpu, gpu] = ['cpu', 'gpu'].map((backend) =>
      rowsOf(rolling, 'risk', { horizon: 5, paths: 1030, tail, backend, levels: [0.05] }),
    );
    expect(gpu).toHaveLength(63);
    gpu.forEach((row, at) =>
      ['var', 'es'].forEach((name) => expectNear(row[name], cpu[at][name], 1e-3, `${row.model} ${name}`)),
    );
    expect(gpu).not.toEqual(cpu);
  });

  test('a device that is not there is refused', () => {
    expect(() => volsweep.backtest(run, { horizon: 2, device: 'none such' })).toThrow(/no device matches/);
  });
});
