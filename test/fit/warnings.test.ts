import { describe, expect, test } from 'vitest';
import { describeRival } from '../../src/fit/warnings.js';
import { assetsOf } from '../portfolio/samples.js';
import { command, estimatesOf, scratchPaths, volsweep } from '../support/product.js';
import { EXAMPLE_FILE, normalDraws, simulate, sp500 } from '../support/series.js';

const scratch = scratchPaths();
const sweep = (data, options) => volsweep.sweep(data, { backend: 'cpu', threads: 1, ...options });

test.each([
  [[], undefined],
  [[[-0.1, 1.2]], undefined],
  [[[-0.3, 1.44]], 'another maximum, 0.3 lower in log-likelihood, forecasts a volatility 20% higher'],
  [
    [
      [-0.3, 1.44],
      [-1.5, 0.25],
    ],
    'another maximum, 1.5 lower in log-likelihood, forecasts a volatility 50% lower',
  ],
])('of the rivals %j, the one with the furthest forecast is told, if it is over 10% away', (others, warning) => {
  const [maximum, ...rivals] = [[0, 1], ...others].map(([loglik, variance]) => ({ loglik, variance }));
  expect(describeRival({ maximum, rivals }, ({ variance }) => variance)).toBe(warning);
});

test('a model that is fitted to its own long series has no warning', async () => {
  const returns = simulate('ar0-garch-p1q1', { mu: 0, omega: 0.05, alpha1: 0.1, beta1: 0.85 }, 2040, 4);
  expect((await sweep(returns, { models: ['ar0-garch-p1q1'], window: 2000 })).summary().warned).toBe(0);
});

test('a parameter is called unidentified just where its estimates make it so', async () => {
  const run = await sweep(sp500(0, 3000), { models: ['ar0-aparch-p1q2', 'garji'], refitEvery: 250 });
  const estimates = estimatesOf(run.table('params'));
  const told = [...run.table('fits')].map(({ model, origin, warning }) => {
    const found = estimates(model, origin);
    const expected =
      model === 'garji'
        ? [
            ...Object.entries({
              alpha: found.alpha,
              alpha_j: found.alpha + found.alpha_j,
              alpha_a: found.alpha + found.alpha_a,
              alpha_aj: found.alpha + found.alpha_j + found.alpha_a + found.alpha_aj,
            }).flatMap(([name, logWeight]) => (Math.abs(found[name]) > 11 || logWeight < -11 ? [name] : [])),
            ...(found.gamma < 1e-7 ? ['lambda0', 'rho'] : []),
          ]
        : [1, 2].filter((lag) => found[`alpha${lag}`] < 1e-7).map((lag) => `gamma${lag}`);
    expect(warning?.match(/do not identify ([^;]+)/)?.[1].split(/, | and /) ?? []).toEqual(expected);
    return expected.length > 0;
  });
  expect(new Set(told).size).toBe(2);
});

test('fit tells of the rivals that a sweep of the same window and starts does', async () => {
  const told: (string | undefined)[] = [];
  for (let first = 0; first < 3000; first += 250) {
    const [returns, model] = [sp500(first, 150), 'ar0-garch-p1q1'];
    const { warnings } = await volsweep.fit(returns, { model });
    const [{ warning }] = (await sweep(returns, { models: [model], window: 150, starts: 24 })).table('fits');
    told.push(warnings.find((text) => text.includes('another maximum')));
    expect(told.at(-1) ?? null).toBe(warning);
  }
  expect(new Set(told).size).toBeGreaterThan(1);
});

describe('a portfolio', () => {
  test('says when its correlations do not move', async () => {
    const draw = normalDraws(9);
    const series = assetsOf(3, 700).map((asset) => ({ ...asset, returns: asset.returns.map(draw) }));
    const run = await sweep(series, { models: ['dcc-p1q1'], window: 300, refitEvery: 20 });
    const params = [...run.table('params')].filter(({ name }) => name === 'a');
    const warnings = new Map([...run.table('fits')].map(({ origin, warning }) => [origin, warning ?? '']));
    expect(params.some(({ value }) => value < 1e-4)).toBe(true);
    for (const { origin, value } of params)
      expect(warnings.get(origin).includes('correlations: the data do not identify b')).toBe(value < 1e-4);
  });

  test.each(['hrs-p1q1', 'ccc-p1q1'])('of %s names the asset that has a rival', async (model) => {
    const series = assetsOf(4, 600, 3);
    const run = await sweep(series, { models: [model], window: 260, refitEvery: 20 });
    const parts = [...run.table('fits')].flatMap(({ warning }) => warning?.split('; ') ?? []);
    expect(parts.length).toBeGreaterThan(0);
    for (const part of parts) expect(series.map(({ name }) => name)).toContain(part.split(': another maximum')[0]);
  });
});

test('a warning reaches fit, the summary, the forecast, the table and the report', async () => {
  const [run, days] = [scratch('run'), ['--model', 'ar0-aparch-p1q2', '--to', '2002-01-02']];
  const warning = 'the data do not identify gamma2';
  const outputOf = async (...args) => (await command(args)).stdout.replaceAll('\n', ' ');
  expect(await outputOf('fit', EXAMPLE_FILE, ...days)).toContain(`Warning: ${warning}`);
  expect(await outputOf('sweep', EXAMPLE_FILE, ...days, '--out', run)).toContain('1 of 1 fits has a warning');
  expect(await outputOf('forecast', run)).toContain(`In the fit of ar0-aparch-p1q2, ${warning}.`);
  expect(await outputOf('export', run, '--table', 'fits')).toContain(`,${warning}`);
  expect(volsweep.forecast(run).series[0].forecasts.find(({ kind }) => kind === 'model').warning).toBe(warning);
  expect(await volsweep.report(run)).toContain('In 1 of 1 fit, a parameter is not identified');
});
