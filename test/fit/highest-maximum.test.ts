// The search over several maxima: what more starts may change, and the windows on which it once fell short.
import { describe, expect, test } from 'vitest';
import { assetsOf } from '../portfolio/samples.js';
import { describeWithShared, sharedPath } from '../support/needs.js';
import { tablesOf, volsweep } from '../support/product.js';
import { sp500 } from '../support/series.js';

const sweep = (data, options) => volsweep.sweep(data, { backend: 'cpu', threads: 1, ...options });
const logliksOf = (run) => [...run.table('fits')].map((row) => row.estimation_loglik ?? row.loglik ?? -Infinity);

/** Two precisions have a part in a stored log-likelihood. */
const ROUNDING = 1e-3;

describe('more starts', () => {
  test.each([
    ['EGARCH of high orders', sp500(1900, 340), ['ar0-egarch-p3q3', 'ar0-egarch-p5q5'], 250, 10],
    ['heavy tails', sp500(2050, 160), ['ar0-egarch-p1q1-t', 'ar1-aparch-p1q1-ged', 'ar0-garch-p1q1'], 120, 1],
    ['jumps', sp500(600, 330), ['arji', 'garji'], 250, 16],
    ['HRS', assetsOf(4, 320, 5), ['hrs-p1q1'], 260, 10],
  ])('never lower or fail a fit of %s', async (_label, data, models, window, refitEvery) => {
    const found: number[][] = [];
    // Past 32, the starts take turns.
    for (const starts of [0, 3, 40]) found.push(logliksOf(await sweep(data, { models, window, refitEvery, starts })));
    expect(found[0].filter(Number.isFinite).length).toBeGreaterThan(0.8 * found[0].length);
    for (const more of [1, 2])
      expect(found[more].filter((loglik, at) => loglik < found[more - 1][at] - ROUNDING)).toEqual([]);
  });

  test('never lower a single fit', async () => {
    const logliks: number[] = [];
    for (const starts of [0, 5, 60])
      logliks.push((await volsweep.fit(sp500(300, 400), { model: 'ar0-egarch-p5q5', starts })).loglik);
    expect(logliks[1]).toBeGreaterThan(logliks[0] - ROUNDING);
    expect(logliks[2]).toBeGreaterThan(logliks[1] - ROUNDING);
  });
});

test.each([1, 3, 21])(
  'refits every %i days are the same on two threads, and with days cut from the end',
  async (every) => {
    const returns = sp500(100, 200 + 40 * every);
    const options = {
      models: ['ar0-egarch-p3q3', 'ar0-aparch-p1q2', 'arji'],
      window: 200,
      refitEvery: every,
      starts: 1,
    };
    const whole = tablesOf(await sweep(returns, options));
    expect(tablesOf(await sweep(returns, { ...options, threads: 2 }))).toEqual(whole);
    const cut = [...(await sweep(returns.slice(0, 200 + 9 * every), options)).table('fits')];
    expect(cut).toEqual(whole.fits.slice(0, 30));
  },
);

describeWithShared('windows whose highest maximum is far from the one before', () => {
  test('HRS of eight stocks, refitted monthly', async () => {
    const columns = ['aa', 'ko', 'hd', 'ibm', 'ge', 'mrk', 'ba', 'dis'];
    const { series } = volsweep.readSeries(sharedPath('data/dow22-returns.csv'), { columns, to: '2001-12-26' });
    const run = await sweep(series, { models: ['hrs-p1q1'], refitEvery: 21 });
    expect(logliksOf(run).at(-1)).toBeGreaterThan(-9196.51);
  });

  test('GARJI, refitted every 400 days', async () => {
    const { series } = volsweep.readSeries(sharedPath('data/sp500-returns.csv'), { to: '2000-02-24' });
    const run = await sweep(series[0], { models: ['garji', 'arji'], window: 1677, refitEvery: 400 });
    const [{ loglik }] = run.table('fits', { models: ['garji'], origins: ['2000-02-24'] });
    expect(loglik).toBeGreaterThan(-1978.4);
  });

  test('EGARCH beside the spikes, whose last steps could climb among them', async () => {
    const { returns } = volsweep.readSeries(sharedPath('data/nikkei-returns.csv')).series[0];
    const fit = (starts) => volsweep.fit(returns.slice(810, 960), { model: 'ar0-egarch-p2q2', starts });
    expect((await fit(40)).loglik).toBeGreaterThan((await fit(0)).loglik - ROUNDING);
  });

  test('ADCC, where the correlations respond only to losses', async () => {
    const columns = ['aa', 'ko', 'hd', 'ibm', 'ge', 'mrk', 'ba', 'dis'];
    const { series } = volsweep.readSeries(sharedPath('data/dow22-returns.csv'), { columns, to: '1996-12-20' });
    const params = [...(await sweep(series, { models: ['adcc-p1q1'] })).table('params')];
    // The maximum at b = 0.33 is 2.0 lower.
    expect(params.find(({ name }) => name === 'b').value).toBeCloseTo(0.982, 2);
  });
});
