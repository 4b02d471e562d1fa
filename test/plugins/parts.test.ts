// A plugin's parts against the built-in ones, plain loops and simulation.
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { describe, expect, test } from 'vitest';
import { describeWithGpu, findGpu, tablesOf, volsweep } from '../support/product.js';
import { normalDraws, sp500 } from '../support/series.js';

const [NAGARCH, COPIES] = ['../../examples/nagarch.js', './copies.js'].map((path) =>
  fileURLToPath(new URL(path, import.meta.url)),
);
const returns = sp500(600, 1100);
const sweep = (models, plugin, options = {}) =>
  volsweep.sweep(returns, {
    models,
    plugins: [plugin],
    window: returns.length,
    backend: 'cpu',
    threads: 1,
    ...options,
  });
const estimatesOf = (run) => Object.fromEntries([...run.table('params')].map(({ name, value }) => [name, value]));

describe('the example', () => {
  const model = 'ar0-nagarch-p1q1';

  test('is under 50 lines', () => expect(readFileSync(NAGARCH, 'utf8').split('\n').length).toBeLessThan(50));

  test('recovers its parameters from simulation', async () => {
    const truth = { mu: 0.02, omega: 0.03, alpha1: 0.06, theta: 0.9, beta1: 0.86, nu: 7 };
    const options = { model: `${model}-t`, plugins: [NAGARCH] };
    const { params, stderr } = await volsweep.fit(
      volsweep.simulate({ ...options, params: truth, days: 20_000 }).returns,
      options,
    );
    expect(Object.keys(params)).toEqual(Object.keys(truth));
    for (const name in truth) expect(Math.abs(params[name] - truth[name]), name).toBeLessThan(3 * stderr.robust[name]);
  });

  test('has the likelihood, persistence and forecasts of its formula', async () => {
    const run = await sweep([model], NAGARCH);
    const { mu, omega, alpha1, theta, beta1 } = estimatesOf(run);
    const persistence = alpha1 * (1 + theta ** 2) + beta1;
    let variance =
      omega + (persistence * returns.reduce((total, value) => total + (value - mu) ** 2, 0)) / returns.length;
    let loglik = 0;
    for (const value of returns) {
      loglik -= 0.5 * (Math.log(2 * Math.PI * variance) + (value - mu) ** 2 / variance);
      variance = omega + alpha1 * (value - mu - theta * Math.sqrt(variance)) ** 2 + beta1 * variance;
    }
    expect([...run.table('fits')][0].loglik).toBeCloseTo(loglik, 7);
    let total = 0;
    for (let day = 0; day < 20; day++, variance = omega + persistence * variance) total += variance;
    expect([...run.table('forecasts', { horizon: 20 })][0].variance).toBeCloseTo(total / 20, 7);
    expect((await volsweep.fit(returns, { model, plugins: [NAGARCH] })).persistence).toBeCloseTo(persistence, 3);
  });

  const grid = { space: { families: ['garch', 'nagarch'], p: [1, 2], errors: ['normal', 't'] }, window: 1030 };

  test('sweeps alike on two threads, beats the GARCH that it contains, and is ranked', async () => {
    const [one, two] = await Promise.all([1, 2].map((threads) => sweep(undefined, NAGARCH, { ...grid, threads })));
    expect(tablesOf(two)).toEqual(tablesOf(one));
    const fits = new Map(tablesOf(one).fits.map((row) => [`${row.model} ${row.origin}`, row.loglik]));
    const gains = [...fits].flatMap(([key, loglik]) =>
      key.includes('nagarch') ? loglik - fits.get(key.replace('nagarch', 'garch')) : [],
    );
    expect(gains).toHaveLength(4 * 71);
    expect(Math.min(...gains)).toBeGreaterThan(0);
    const ranked = volsweep.rank(two).series[0].ranking.map((row) => row.model);
    expect(ranked).toEqual(expect.arrayContaining([...one.settings.models]));
    expect(await volsweep.report(two)).toContain(model);
  });
});

describeWithGpu(await findGpu(), 'on the GPU', () => {
  test.each([
    [NAGARCH, 'ar0-nagarch-p1q1'],
    [COPIES, 'inmean-avgarch-p1q1-myt'],
  ])('a plugin has the maxima that the CPU finds (%#)', async (plugin, model) => {
    const [cpu, gpu] = await Promise.all(
      ['cpu', 'gpu'].map(async (backend) => tablesOf(await sweep([model], plugin, { backend, window: 1095 })).fits),
    );
    expect(gpu.map(({ backend }) => backend)).toEqual(Array(6).fill('gpu'));
    gpu.forEach(({ loglik }, at) => expect(Math.abs(loglik - cpu[at].loglik)).toBeLessThan(0.01));
  });
});

test.each([
  ['ar0-mygjr-p1q1-skewt', 'ar0-gjr-p1q1-skewt'],
  ['ar0-myegarch-p1q1-ged', 'ar0-egarch-p1q1-ged'],
  ['ar0-garch-p1q1-myt', 'ar0-garch-p1q1-t'],
  ['myar-garch-p1q1', 'ar1-garch-p1q1'],
])('%s gives what %s does', async (copy, original) => {
  const run = await sweep([copy, original], COPIES);
  const ratioOf = (table, column, filter = {}) => {
    const [mine, theirs] = [copy, original].map(
      (model) => [...run.table(table, { models: [model], ...filter })][0][column],
    );
    return Math.abs(mine / theirs - 1);
  };
  // A plugin's mean starts the variance about the window's mean, which moves the likelihood a little.
  expect(ratioOf('fits', 'loglik')).toBeLessThan(1e-5);
  for (const column of ['var', 'es']) expect(ratioOf('risk', column, { levels: [0.001] })).toBeLessThan(0.003);
  expect(ratioOf('risk', 'var', { levels: [0.9] })).toBeLessThan(0.003);
  expect(ratioOf('forecasts', 'variance', { horizon: 50 })).toBeLessThan(0.01);
  expect(ratioOf('forecasts', 'mean', { horizon: 50 })).toBeLessThan(0.02);
});

test('a recursion in σ forecasts the variance of simulated paths', async () => {
  const run = await sweep(['zero-avgarch-p1q1'], COPIES);
  const { omega, alpha1, beta1 } = estimatesOf(run);
  const varianceAt = (horizon) => [...run.table('forecasts', { horizon })][0].variance;
  const [paths, days, first] = [20_000, 40, Math.sqrt(varianceAt(1))];
  const errors = Float64Array.from({ length: paths * days }, normalDraws(3));
  let total = 0;
  for (let at = 0, deviation = first; at < errors.length; at++) {
    if (at % days === 0) deviation = first;
    total += deviation ** 2;
    deviation = omega + (alpha1 * Math.sqrt(Math.PI / 2) * Math.abs(errors[at]) + beta1) * deviation;
  }
  expect(Math.abs(varianceAt(days) / (total / errors.length) - 1)).toBeLessThan(0.01);
});

test('a mean in the variance is recovered from simulation', async () => {
  const options = { model: 'inmean-garch-p1q1', plugins: [COPIES] };
  const simulated = volsweep.simulate({ ...options, params: { lambda: 0.15 }, days: 20_000 }).returns;
  const { params, stderr } = await volsweep.fit(simulated, options);
  expect(stderr.robust.lambda).toBeLessThan(0.01);
  expect(Math.abs(params.lambda - 0.15)).toBeLessThan(3 * stderr.robust.lambda);
});

test.each(['ar0-curved-p1q1', 'ar0-windowed-p1q1', 'losses-garch-p1q1'])(
  '%s has no formula past tomorrow, and forecasts from its paths',
  async (model) => {
    const run = await sweep([model], COPIES);
    const [tomorrow, longer] = [1, 3].map((horizon) => volsweep.forecast(run, { horizon }).series[0].forecasts[0]);
    expect(longer.daily[0].variance / tomorrow.variance).toBeCloseTo(1, 4);
    expect(longer.daily[2].variance).not.toBe(longer.daily[0].variance);
    expect(longer.risk[0].var).toBeLessThan(tomorrow.risk[0].var);
  },
);

// E z²·1{z < c} is Φ(c) − c·φ(c), here from tables of the normal distribution.
test.each([
  ['beyondtwo', 0.0227501319 + 2 * 0.0539909665],
  ['beyondthree', 0.001349898 + 3 * 0.0044318484],
])('the persistence of %s counts the errors past its threshold', async (family, share) => {
  const { params, persistence } = await volsweep.fit(returns, { model: `zero-${family}-p1q1`, plugins: [COPIES] });
  expect(params.alpha1).toBeGreaterThan(0.01);
  expect(persistence).toBeCloseTo(params.alpha1 * (0.5 + share) + params.beta1, 7);
});

test('a fit fails where its density is no distribution', async () => {
  const model = 'ar0-garch-p1q1-lifted';
  const failure = { status: 'failed', reason: expect.stringContaining('the plugin copies.js does not have mass 1') };
  expect(await volsweep.fit(returns, { model, plugins: [COPIES] })).toMatchObject(failure);
  expect(tablesOf(await sweep([model, 'ar0-garch-p1q1'], COPIES)).fits).toMatchObject([{ reason: null }, failure]);
  expect(() => volsweep.simulate({ model, plugins: [COPIES], params: { lift: 0.2 } })).toThrow('does not have mass 1');
});
