// Maxima that are no estimate: each is refused, and a sound one is taken where there is one.
import { describe, expect, test } from 'vitest';
import { describeWindow } from '../../src/fit/scaling.js';
import { DegeneracyCheck } from '../../src/models/returns/degeneracy.js';
import { returnsModel } from '../../src/models/returns/models.js';
import { describeWithShared, sharedPath } from '../support/needs.js';
import { tablesOf, volsweep } from '../support/product.js';
import { EXAMPLE_FILE, normalDraws, simulate, sp500 } from '../support/series.js';

const EGARCH_T = 'ar0-egarch-p1q1-t';

const sweep = (returns, models, options = {}) =>
  volsweep.sweep(returns, { models, backend: 'cpu', threads: 1, ...options });

const read = (path, options = {}) => volsweep.readSeries(path, options).series[0];

async function soundFit(returns, model, starts = 0) {
  const result = await volsweep.fit(returns, { model, starts });
  if (result.status === 'failed') throw new Error(`${model}: ${result.reason}`);
  return result;
}

/** Each sound EGARCH volatility with t or skewed t errors, as a multiple of that with normal errors. */
async function ratiosToNormal(series, means, window) {
  const models = means.flatMap((mean) => ['', '-t', '-skewt'].map((errors) => `${mean}-egarch-p1q1${errors}`));
  const rows = [...(await sweep(series, models, { window })).table('forecasts')];
  const variances = new Map(rows.map(({ model, origin, variance }) => [`${model} ${origin}`, variance]));
  const heavy = rows.filter(({ model }) => model.endsWith('t'));
  const ratios = heavy
    .filter(({ variance }) => variance !== null)
    .map(({ model, origin, variance }) =>
      Math.sqrt(variance / variances.get(`${model.replace(/-(skew)?t$/, '')} ${origin}`)),
    );
  return { highest: Math.max(...ratios), sound: ratios.length, failed: heavy.length - ratios.length };
}

describe('EGARCH with heavy tails in the crisis of 2008', () => {
  const crisis = read(EXAMPLE_FILE, { from: '2006-09-01', to: '2009-01-30' });

  test('has a sound maximum every day, under twice the volatility of normal errors', async () => {
    const { highest, sound, failed } = await ratiosToNormal(crisis, ['ar0'], 500);
    expect(sound).toBeGreaterThan(200);
    expect(failed).toBe(0);
    expect(highest).toBeLessThan(2);
  });

  test('stays under twice that volatility on a window of a year', async () => {
    const series = read(EXAMPLE_FILE, { from: '2006-10-01', to: '2008-03-31' });
    const { highest, sound } = await ratiosToNormal(series, ['ar0'], 250);
    expect(sound).toBeGreaterThan(100);
    expect(highest).toBeLessThan(2);
  });

  test('is the same with two threads, and with days cut from the end', async () => {
    const returns = Array.from(crisis.returns);
    const whole = tablesOf(await sweep(returns, [EGARCH_T]));
    expect(tablesOf(await sweep(returns, [EGARCH_T], { threads: 2 }))).toEqual(whole);
    const cut = [...(await sweep(returns.slice(0, 570), [EGARCH_T])).table('fits')];
    expect(cut).toHaveLength(71);
    expect(cut).toEqual(whole.fits.slice(0, 71));
  });
});

describeWithShared('EGARCH with heavy tails on the shared data', () => {
  test.each([0, 100])('takes the interior maximum of December 2008, with %i more starts', async (starts) => {
    const { params, forecast } = await soundFit(read(sharedPath('faults/crisis-egarch-t.csv')), EGARCH_T, starts);
    expect(params.nu).toBeGreaterThan(3);
    expect(Math.sqrt(forecast.variance)).toBeCloseTo(4.97, 2);
  });

  test.each(['sp500-returns.csv', 'sp500-daily.csv'])('is under twice normal EGARCH on %s', async (file) => {
    const series = read(sharedPath(`data/${file}`), { from: '2004-01-01', to: '2009-12-31' });
    const { highest, sound, failed } = await ratiosToNormal(series, ['zero', 'ar1'], 500);
    expect(sound).toBeGreaterThan(3000);
    expect(failed).toBe(0);
    expect(highest).toBeLessThan(2);
  });

  test('does not collapse on the day after a 5-sigma return', async () => {
    const { forecast } = await soundFit(read(sharedPath('faults/collapsed-forecast.csv')), EGARCH_T);
    expect(Math.sqrt(forecast.variance)).toBeCloseTo(0.21, 2);
  });
});

describe('a large gain, where only losses raise the variance', () => {
  const parameters = { mu: 0, omega: -0.05, alpha1: 0.05, gamma1: -0.6, beta1: 0.6 };
  const before = simulate('ar0-egarch-p1q1', parameters, 300, 11);
  const returns = [...before, 9];
  const models = ['ar0-egarch-p1q1', EGARCH_T];

  test('costs the day its forecast between refits, and no other day', async () => {
    const run = await sweep([...before, 0.1, 9], models, { window: 300, refitEvery: 5 });
    const rows = [...run.table('forecasts')];
    expect(rows).toHaveLength(6);
    expect(rows.filter(({ variance }) => variance === null).map(({ origin }) => origin)).toEqual([302, 302]);
  });

  test.each([1e-4, 1, 1e3])('is never followed by a collapsed forecast, in units of %d', async (unit) => {
    const scaled = returns.map((value) => unit * value);
    const swept = [...(await sweep(scaled, [EGARCH_T], { window: 301 })).table('fits')];
    for (const result of [await volsweep.fit(scaled, { model: EGARCH_T }), swept[0]])
      expect(result).toMatchObject({ status: 'failed', reason: expect.stringMatching(/forecast collapses/) });
  });
});

describe('a low forecast stands', () => {
  const model = 'ar1-garch-p1q1-t';

  test('after a calm spell', async () => {
    const returns = sp500(1000, 400).map((value, day) => (day < 300 ? value : value / 10));
    expect((await soundFit(returns, model)).forecast.variance).toBeLessThan(0.02);
  });

  test('where the mean explains most of the variance', async () => {
    const parameters = { mu: 0, ar1: 0.99, omega: 0.1, alpha1: 0.05, beta1: 0.85 };
    const returns = simulate('ar1-garch-p1q1', parameters, 1000, 3);
    expect((await soundFit(returns, model)).forecast.variance).toBeLessThan(2);
  });

  test('where the model discounts a bad tick', async () => {
    const { forecast } = await soundFit(sp500(1000, 500).with(497, 100), 'beta-t-garch');
    expect(forecast.variance).toBeLessThan(2);
  });
});

describe('1,000 days of which 37 are zero', () => {
  const draw = normalDraws(47_514);
  let variance = 1;
  const returns = Array.from({ length: 1000 }, (_, day) => {
    const shock = Math.sqrt(variance) * draw();
    variance = 0.05 + 0.05 * shock ** 2 + 0.9 * variance;
    return day % 27 === 6 ? 0 : shock * (draw() > 1.3 ? 2 : 1);
  });

  // With omega and beta at zero, the log-likelihood reaches −1343. The two highest sound maxima are at −1455.36 and
  // −1434.88, and together draw one start in 140.
  test.each([0, 100])('give ARJI a sound maximum, with %i more starts', async (starts) => {
    const { loglik, params } = await soundFit(returns, 'arji', starts);
    expect(loglik).toBeGreaterThan(-1455.4);
    expect(loglik).toBeLessThan(-1434.8);
    expect(params.omega).toBeGreaterThan(0.02);
  });

  test('give ARJI and GARJI sound maxima in a sweep', async () => {
    const fits = [...(await sweep(returns, ['arji', 'garji'], { window: 998, starts: 10 })).table('fits')];
    expect(fits).toHaveLength(6);
    expect(fits.filter(({ status, loglik }) => status === 'failed' || loglik > -1420)).toEqual([]);
  });
});

test.each([
  ['ged', 2.05, undefined],
  ['t', 2.05, expect.stringMatching(/nu is at its limit of 2.05/)],
  ['t', 8, undefined],
])('%s errors with nu = %d are held to their own limits', (errors, nu, fault) => {
  const dataset = { values: Float64Array.from(sp500(1000, 500)), columns: 1 };
  const point = { window: describeWindow(dataset, 0, 500), parameters: [0.05, 0.05, 0.9, 1 / nu] };
  expect(new DegeneracyCheck(returnsModel(`zero-garch-p1q1-${errors}`)).findFault(dataset, point)).toEqual(fault);
});
