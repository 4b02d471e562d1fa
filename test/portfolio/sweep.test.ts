// Multivariate sweeps: against plain formulas, under changes that must not matter, and on bad input.
import { describe, expect, test } from 'vitest';
import { sum } from '../support/plain.js';
import { estimatesOf, scratchPaths, tablesOf, volsweep } from '../support/product.js';
import { expectNear, rowsOf, sweepQuietly } from '../support/realized.js';
import { covariances, daysOf, eigenvalues, logDensity, varianceOf } from './plain.js';
import { assetsOf, dateOf, firstDays, notFinite, ONE_OF_EACH } from './samples.js';

const { backtest, forecast, InputError, listModels, rank, simulateAssets, study } = volsweep;
const scratch = scratchPaths();

describe.each([
  [2, true],
  [4, false],
])('%i assets, expanding %s', (count, expanding) => {
  test('have the plain likelihoods and variances, from positive definite matrices', async () => {
    const [series, window, refitEvery] = [assetsOf(count, 311), 300, 7];
    const run = await sweepQuietly(series, { models: ONE_OF_EACH, window, refitEvery, expanding });
    expect(run.summary().failed).toBe(0);
    const [names, estimates] = [series.map(({ name }) => name), estimatesOf(run.table('params'))];
    const equal = names.map(() => 1 / count);
    for (const model of ONE_OF_EACH) {
      const [start, stop] = [expanding ? 0 : refitEvery, window + refitEvery];
      const days = daysOf(series).slice(start);
      const on = covariances(model, estimates(model, dateOf(stop - 1)), names, days, stop - start);
      const matrices = [...days, []].slice(250).map((_, at) => on(250 + at));
      expect(Math.min(...matrices.flatMap(eigenvalues)), model).toBeGreaterThan(0);
      for (const last of [stop - 1, 310]) {
        const [filter, ranked] = [{ models: [model], origins: [dateOf(last)] }, days.slice(250, last + 1 - start)];
        for (const [dist, nu] of Object.entries({ normal: Infinity, t8: 8, t6: 6 })) {
          const [{ loglik, nobs, k, bic }] = rowsOf(run, 'fits', { ...filter, dist });
          expectNear(loglik, sum(ranked.map((returns, at) => logDensity(matrices[at], returns, nu))), 1e-9, model);
          expect(nobs).toBe(ranked.length);
          expectNear(bic, -2 * loglik + k * Math.log(nobs), 1e-12, model);
        }
        const [{ variance }] = rowsOf(run, 'forecasts', filter);
        expectNear(variance, varianceOf(matrices[ranked.length], equal), 1e-9, model);
      }
    }
  });
});

describe('no bit changes with', async () => {
  // Ten refits make two blocks.
  const [series, options] = [assetsOf(3, 328), { models: ONE_OF_EACH, window: 300, refitEvery: 3 }];
  const whole = tablesOf(await sweepQuietly(series, options));

  test('the order of the assets', async () => {
    expect(tablesOf(await sweepQuietly(series.toReversed(), options))).toEqual(whole);
  });

  test('threads, or storing the run', async () => {
    await sweepQuietly(series, { ...options, threads: 2, out: scratch('threads') });
    expect(tablesOf(volsweep.openRun(scratch('threads')))).toEqual(whole);
  });

  test.each([310, 325])('cutting the data to %i days', async (days) => {
    const cut = tablesOf(await sweepQuietly(firstDays(series, days), options));
    const untilCut = (rows) => rows.filter(({ origin }) => origin < dateOf(days)).map((row) => ({ ...row, target: 0 }));
    for (const name of ['fits', 'params', 'forecasts']) expect(untilCut(cut[name])).toEqual(untilCut(whole[name]));
  });
});

test('the names and units of the assets change results only by rounding', async () => {
  const [series, options] = [assetsOf(3, 700), { models: ONE_OF_EACH, window: 700 }];
  const renamed = series.map(({ returns }, at) => ({
    name: ['rv', 'return', 'date'][at],
    returns: returns.map((value) => value / 100),
  }));
  const known = rowsOf(await sweepQuietly(series, options), 'forecasts');
  rowsOf(await sweepQuietly(renamed, { ...options, out: scratch('renamed') }), 'forecasts').forEach(
    ({ model, variance }, row) => expectNear(1e4 * variance, known[row].variance, 2e-3, model),
  );
});

describe('simulated parameters are recovered', () => {
  const DCC = { a: [0.04, 0.008], b: [0.92, 0.02] };
  const ADCC = { a: [0.02, 0.008], b: [0.92, 0.02], g: [0.05, 0.02] };
  const HRS = { loading: [0.8, 0.1], 'factor.alpha1': [0.1, 0.04], 'factor.beta1': [0.85, 0.06] };
  test.each([
    ['dcc-p1q1', DCC],
    ['dcc-p1q1-cl', DCC],
    ['adcc-p1q1', ADCC],
    ['adcc-p1q1-cl', ADCC],
    ['hrs-p1q1', HRS],
  ])('by %s', async (model, known) => {
    const params = Object.fromEntries(Object.entries(known).map(([name, [value]]) => [name, value]));
    const { series } = simulateAssets({ model, assets: 6, days: 6000, params });
    const found = estimatesOf((await sweepQuietly(series, { models: [model], window: 6000 })).table('params'));
    for (const [name, [value, margin]] of Object.entries(known)) {
      const estimate = found(model, 6000)[name] ?? found(model, 6000)[`asset2.${name}`];
      expect(Math.abs(estimate - value), `${name}: ${estimate}`).toBeLessThan(margin);
    }
  });
});

test('DCC of many assets ends at a maximum of the plain likelihood', async () => {
  const series = assetsOf(33, 300);
  const run = await sweepQuietly(series, { models: ['dcc-p1q1'], window: 300 });
  const [names, days] = [series.map(({ name }) => name), daysOf(series)];
  const found = estimatesOf(run.table('params'))('dcc-p1q1', dateOf(299));
  const plain = (change) => {
    const on = covariances('dcc-p1q1', { ...found, ...change }, names, days, 300);
    return sum(days.map((returns, day) => logDensity(on(day), returns)));
  };
  const [{ estimation_loglik }] = rowsOf(run, 'fits');
  expectNear(estimation_loglik, plain({}), 1e-9);
  for (const step of [-0.002, 0.002]) {
    for (const name of ['a', 'b']) expect(plain({ [name]: found[name] + step })).toBeLessThan(estimation_loglik);
  }
});

describe('a specification that is singular', () => {
  const expectSound = (run) => {
    const tables = ['fits', 'params', 'forecasts', 'risk'].map((name) => rowsOf(run, name));
    expect(notFinite([tables, run.summary(), rank(run), backtest(run), forecast(run), study(run)])).toEqual([]);
  };

  test('fails alone, with its reason, when assets outnumber its days', async () => {
    const models = ['eqma-5', 'eqma-50', 'mma-5-0.94', 'ccc-p1q1'];
    const run = await sweepQuietly(assetsOf(6, 330), { models, window: 300, refitEvery: 20 });
    for (const { model, status, reason } of rowsOf(run, 'fits')) {
      expect(status === 'failed').toBe(model === 'eqma-5');
      expect(reason).toBe(model === 'eqma-5' ? 'its matrix is singular: 6 assets, from only 5 days' : null);
    }
    const [{ weights }] = forecast(run, { strategies: ['avg-all'], models: ['avg-all'] }).series[0].forecasts;
    expect(Object.keys(weights ?? {}).sort()).toEqual(models.slice(1).sort());
    expectSound(run);
  });

  test('has no forecast once an asset has stood still for all its days', async () => {
    const series = assetsOf(3, 340);
    series[1].returns.fill(0, 305, 318);
    const run = await sweepQuietly(series, { models: ['eqma-10', 'eqma-50'], window: 300, refitEvery: 25 });
    for (const weights of ['equal', 'random']) {
      for (const { model, origin, variance } of rowsOf(run, 'forecasts', { weights }))
        expect(variance === null, `${model} ${origin}`).toBe(model === 'eqma-10' && origin >= dateOf(314));
    }
    expectSound(run);
  });
});

describe('bad input is named', () => {
  const series = assetsOf(3, 320);
  const [first, second] = series;
  const plus = (name, valueOn) => [...series, { ...first, name, returns: first.returns.map(valueOn) }];
  test.each([
    ['a constant asset', plus('flat', () => 0.5), {}, /"flat"/],
    ['an asset of zeros', plus('idle', () => 0), {}, /"idle"/],
    ['a duplicate', plus('copy', (value) => -2 * value), {}, /"copy" duplicates "asset1"/],
    ['a combination', plus('mix', (value, day) => value - second.returns[day]), {}, /"mix" is a combination/],
    ['a repeated name', plus('asset1', Math.sin), {}, /"asset1"/],
    ['a reserved name', plus('factor', Math.sin), {}, /"factor"/],
    ['one asset', [first], {}, /2 to 1000 assets/],
    ['different days', [first, ...firstDays([second], 310)], {}, /same days/],
    ['a window with no day to rank', series, { window: 250 }, /250/],
    ['a univariate model', series, { models: ['eqma-50', 'ar0-garch-p1q1'] }, /ar0-garch-p1q1/],
    ['composite CCC', series, { models: ['ccc-p1q1-cl'] }, /ccc-p1q1-cl/],
    ['a long filter', series, { models: ['eqma-251'] }, /2 to 250 days/],
    ['a jump level', series, { jumpLevel: 0.99 }, /jump level/],
  ])('%s', async (_title, data, options, message) => {
    const attempt = sweepQuietly(data, { models: ['eqma-50'], window: 300, ...options });
    await expect(attempt).rejects.toThrow(InputError);
    await expect(attempt).rejects.toThrow(message);
  });

  test.each([
    [{ model: 'eqma-50' }, /ccc, dcc, adcc or hrs/],
    [{ assets: 1 }, /assets/],
    [{ params: { g: 0.01 } }, /"g"/],
    [{ params: { a: 0.1, b: 0.9 } }, /below 1/],
    [{ params: { rho: -0.6 } }, /correlation of -0.6/],
    [{ params: { beta1: 0.99 } }, /constraint/],
    [{ model: 'hrs-p1q1', params: { loading: NaN } }, /loading/],
  ])('in a simulation with %j', (options, message) => expect(() => simulateAssets(options)).toThrow(message));
});

describe('a grid', () => {
  test('gives each kind the lists that it uses', () => {
    const grid = { kinds: ['dcc', 'mma'], q: [1, 2], days: [20], likelihoods: ['full', 'composite'] as const };
    expect(listModels({ ...grid, exclude: ['dcc-p1q2'] })).toEqual([
      'mma-20-0.94',
      'dcc-p1q1',
      'dcc-p1q1-cl',
      'dcc-p1q2-cl',
    ]);
  });

  test('can have every kind without lagged variances', async () => {
    const space = { kinds: ['gewma', 'ccc', 'dcc', 'adcc', 'ogarch', 'dp', 'hrs'], p: [0], q: [3] };
    const run = await sweepQuietly(assetsOf(2, 400), { space, window: 400, starts: 1 });
    expect(run.summary()).toMatchObject({ fits: 7, failed: 0 });
  });

  test.each([
    [{ kinds: ['eqma'], p: [1] }, /p is used by none/],
    [{ kinds: ['ccc'], likelihoods: ['composite'] }, /likelihoods is used by none/],
    [{ kinds: ['bekk'] }, /bekk/],
    [{ kinds: ['ewma'], decays: [1] }, /decays/],
    [{ kinds: ['dcc'], families: ['garch'] }, /families/],
  ])('refuses %j', (grid, message) => expect(() => listModels(grid)).toThrow(message));
});
