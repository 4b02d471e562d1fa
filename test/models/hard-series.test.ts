// Series that are known to break other packages. Each must give a sound fit or an honest status.
import { beforeAll, describe, expect, test } from 'vitest';
import { describeWithShared, sharedPath } from '../support/needs.js';
import { volsweep } from '../support/product.js';
import { normalDraws, sp500 } from '../support/series.js';

const FAMILIES = ['garch', 'gjr', 'egarch', 'aparch', 'igarch'];
const GAUSSIAN = FAMILIES.map((family) => `ar0-${family}-p1q1`);
const PROJECTED = [...GAUSSIAN.flatMap((id) => [id, `${id}-t`, `${id}-ged`, `${id}-skewt`]), 'beta-t-garch'];
const MODELS = [...PROJECTED, 'garji'];

const usual = sp500(1000, 320);
const draw = normalDraws(77);
const thinlyTraded = usual.map((value) => (draw() < -0.43 ? 0 : value));
const noise = usual.map(draw);
let variance = 1;
const integrated = usual.map(() => {
  const shock = Math.sqrt(variance) * draw();
  variance = 0.001 + 0.15 * shock ** 2 + 0.85 * variance;
  return shock;
});
const crash = usual.with(150, -28);
const halted = [...sp500(1000, 120), ...Array(110).fill(0), ...sp500(1200, 60)];

const sweep = (returns, window, refitEvery, models = MODELS) =>
  volsweep.sweep(returns, { models, window, refitEvery, backend: 'cpu', threads: 1 });

async function soundFit(returns, model, starts = 0) {
  const result = await volsweep.fit(returns, { model, starts });
  if (result.status === 'failed') throw new Error(`${model}: ${result.reason}`);
  return result;
}

describe.each([
  { name: 'a third of the returns at zero', returns: thinlyTraded, window: 300, sound: GAUSSIAN, range: [0.5, 2] },
  { name: 'a 40-sigma day', returns: crash, window: 300, sound: MODELS, range: [0.2, 6] },
  { name: 'white noise', returns: noise, window: 300, sound: MODELS, range: [0.5, 2] },
  { name: 'persistence at 1', returns: integrated, window: 300, sound: MODELS, range: [0.2, 4] },
  { name: 'a halt in trading', returns: halted, window: 100, sound: [], range: [0.1, 10] },
  { name: 'short windows in a crisis', returns: sp500(2000, 260), window: 100, sound: GAUSSIAN, range: [0.1, 12] },
])('a sweep of $name', ({ returns, window, sound, range: [least, most] }) => {
  let run;
  beforeAll(async () => {
    run = await sweep(returns, window, 20);
  });

  test('fits what can be fitted, and gives a reason for the rest', () => {
    const failures = [...run.table('fits')].filter(({ status }) => status === 'failed');
    expect(failures.filter(({ model, reason }) => sound.includes(model) || !reason)).toEqual([]);
  });

  test.each([1, 100])('has no implausible forecast at horizon %i', (horizon) => {
    const rows = [...run.table('forecasts', { horizon, models: horizon === 1 ? MODELS : PROJECTED })];
    const forecasts = rows.filter((row) => row.variance !== null);
    const implausible = forecasts.filter((row) => {
      const meanSquare = returns.slice(row.origin - window, row.origin).reduce((sum, r) => sum + r * r, 0) / window;
      const ratio = Math.sqrt(row.variance / meanSquare);
      // While trading is halted, an earlier refit has no scale to be judged by.
      return meanSquare > 0 && !(ratio > least && ratio < most);
    });
    expect(forecasts.length).toBeGreaterThan(100);
    expect(implausible).toEqual([]);
  });

  test('is ranked, backtested and forecast in finite numbers', () => {
    const faults: string[] = [];
    JSON.stringify([volsweep.rank(run), volsweep.backtest(run), volsweep.forecast(run)], (key, value) => {
      if (typeof value === 'number' && !Number.isFinite(value)) faults.push(key);
      return value;
    });
    expect(faults).toEqual([]);
  });
});

describe('a single fit', () => {
  test.each([...GAUSSIAN.map((id) => `${id}-skewt`), 'ar0-garch-p1q1-ged', 'beta-t-garch', 'garji'])(
    'of %s is the same for returns of size 1e-6 and 1e4',
    async (model) => {
      const [small, large] = [1e-6, 1e4].map((size) => usual.map((value) => size * value));
      const [first, second] = [await soundFit(small, model), await soundFit(large, model)];
      expect(second.status).toBe(first.status);
      expect(second.forecast.variance / first.forecast.variance / 1e20).toBeCloseTo(1, 4);
    },
  );

  test.each(Object.entries({ crash, noise, integrated, short: sp500(2100, 100) }))(
    'of the series %s is not beaten by 50 more starts',
    async (_name, returns) => {
      for (const model of ['ar0-gjr-p1q1', 'ar1-egarch-p1q1-t', 'ar0-aparch-p1q1-skewt', 'ar0-igarch-p1q1-ged']) {
        const [plain, thorough] = [await soundFit(returns, model), await soundFit(returns, model, 50)];
        expect(thorough.loglik - plain.loglik, model).toBeLessThan(0.01);
      }
    },
  );

  test.each(['ar0-garch-p1q1-t', 'ar0-garch-p1q1-ged', 'ar0-egarch-p1q1-skewt', 'beta-t-garch'])(
    'of %s fails when its density collapses onto zeros',
    async (model) => {
      const zeros = thinlyTraded.filter((value) => value === 0).length;
      expect(await volsweep.fit(thinlyTraded, { model })).toMatchObject({
        status: 'failed',
        reason: `the density collapses onto equal returns, which are ${zeros} of the window's 320`,
      });
    },
  );

  test('of garji takes a sound maximum, although a higher one collapses onto zeros', async () => {
    const [jumps, plain] = [await soundFit(thinlyTraded, 'garji'), await soundFit(thinlyTraded, 'ar0-garch-p1q1')];
    expect(jumps.loglik - plain.loglik).toBeGreaterThan(0);
    expect(jumps.loglik - plain.loglik).toBeLessThan(15);
    expect(jumps.forecast.variance).toBeCloseTo(plain.forecast.variance, 1);
  });

  test('stands when a few of the returns are zero', async () => {
    const returns = usual.map((value, day) => (day % 16 === 0 ? 0 : value));
    expect((await soundFit(returns, 'ar0-garch-p1q1-t')).params.nu).toBeGreaterThan(4);
  });

  test('fails when the returns have no variance to estimate', async () => {
    const next = normalDraws(5);
    const cauchy = usual.map(() => next() / next());
    expect(await volsweep.fit(cauchy, { model: 'ar0-egarch-p1q1-t' })).toMatchObject({
      status: 'failed',
      reason: expect.stringMatching(/tails are too heavy/),
    });
  });

  test('keeps its estimates when the Hessian is singular', async () => {
    const seesaw = usual.map((_, day) => (day % 2 === 0 ? 1 : -1));
    const { params, stderr, warnings, forecast } = await soundFit(seesaw, 'zero-garch-p1q1');
    expect(Object.values(params).every(Number.isFinite)).toBe(true);
    expect(forecast.variance).toBeCloseTo(1, 4);
    expect(Object.values(stderr.hessian)).toEqual([null, null, null]);
    expect(warnings.join()).toMatch(/hessian standard errors are unavailable/);
  });

  test('is refused under 50 observations', async () => {
    await expect(volsweep.fit(usual.slice(0, 49), { model: MODELS[0] })).rejects.toThrow(/50/);
  });
});

describeWithShared('rows 773 to 1272 of the DEM/GBP returns', () => {
  const read = () => Array.from(volsweep.readSeries(sharedPath('data/dem2gbp.csv')).series[0].returns).slice(772, 1272);

  test('give ar1-egarch-p1q1-t one maximum, however it is sought', async () => {
    const model = 'ar1-egarch-p1q1-t';
    const best = await soundFit(read(), model, 50);
    const [swept] = (await sweep(read(), 500, 1, [model])).table('fits');
    expect(swept.loglik).toBeCloseTo(best.loglik, 2);
    expect(best.forecast.variance).toBeGreaterThan(0.02);
    expect(best.forecast.variance).toBeLessThan(2);
  });

  test('leave out an APARCH forecast that explodes, and keep the fit', async () => {
    const run = await sweep(read(), 495, 5, ['ar0-aparch-p1q1-t']);
    const variances = [...run.table('forecasts', { horizon: 100 })].map((row) => row.variance);
    expect(run.summary().failed).toBe(0);
    expect(variances).toContain(null);
    expect(variances.filter((value) => value !== null && value > 10)).toEqual([]);
  });
});

test('a constant window fails by itself, and says why', async () => {
  const fits = [...(await sweep(halted, 100, 25, [MODELS[0]])).table('fits')];
  expect(fits.find(({ origin }) => origin === 225)?.reason).toBe('the returns are constant in this window');
  expect(fits[0].status).not.toBe('failed');
});

test.each([4, 5])('GARJI is not failed by a local search into chaotic filters, with seed %i', async (seed) => {
  const bars = [...volsweep.simulateBars({ days: 402, interval: 10, jumpRate: 0.4, seed })];
  const closes = bars.filter((_, at) => (at + 1) % (bars.length / 402) === 0).map(({ close }) => close);
  const returns = closes.slice(1).map((close, day) => 100 * Math.log(close / closes[day]));
  const run = await sweep(returns, 400, 1, ['garji', 'arji']);
  expect(run.summary()).toMatchObject({ fits: 4, failed: 0 });
});
