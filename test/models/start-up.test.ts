// The backcast, against plain loops and Python's `arch`.
import { expect, test } from 'vitest';
import { describeWithShared, sharedPath } from '../support/needs.js';
import { scratchPaths, volsweep } from '../support/product.js';
import { sp500 } from '../support/series.js';

const scratch = scratchPaths();
const returns = sp500(0, 620);
const CPU = { backend: 'cpu', threads: 1, window: 600 };
const meanOf = (values) => values.reduce((total, value) => total + value) / values.length;

function plainGarch(days, { mu, omega, alpha1, beta1 }) {
  const centre = mu === undefined ? 0 : meanOf(days);
  const weights = days.slice(0, 75).map((_, day) => 0.94 ** day);
  const backcast = meanOf(weights.map((weight, day) => weight * (days[day] - centre) ** 2)) / meanOf(weights);
  let [variance, loglik] = [omega + (alpha1 + beta1) * backcast, 0];
  for (const value of days) {
    const squared = (value - (mu ?? 0)) ** 2;
    loglik -= 0.5 * (Math.log(2 * Math.PI * variance) + squared / variance);
    variance = omega + alpha1 * squared + beta1 * variance;
  }
  return { loglik, variance };
}

test.each(['ar0-garch-p1q1', 'zero-garch-p1q1'])('%s starts from the backcast in fit and in a sweep', async (model) => {
  const days = returns.slice(-600);
  const fitted = await volsweep.fit(days, { model, startUp: 'backcast' });
  const plain = plainGarch(days, fitted.params);
  expect(fitted.loglik).toBeCloseTo(plain.loglik, 7);
  expect(fitted.forecast.variance).toBeCloseTo(plain.variance, 9);
  expect(Math.abs(fitted.loglik - (await volsweep.fit(days, { model })).loglik)).toBeGreaterThan(0.01);
  const run = await volsweep.sweep(returns, { ...CPU, models: [model], startUp: 'backcast' });
  expect([...run.table('fits')].at(-1).loglik).toBeCloseTo(fitted.loglik, 3);
});

test('a run keeps its start-up through an update, and is not resumed with another', async () => {
  const options = { ...CPU, models: ['ar1-egarch-p1q1-t', 'arji'], startUp: 'backcast' };
  const out = scratch('run');
  await volsweep.sweep(returns.slice(0, -5), { ...options, out });
  await expect(volsweep.sweep(returns.slice(0, -5), { ...options, out, startUp: 'window' })).rejects.toThrow(
    'start-up was backcast and is now window',
  );
  await volsweep.update(out, returns, { backend: 'cpu', threads: 1 });
  const whole = await volsweep.sweep(returns, options);
  expect([...volsweep.openRun(out).table('fits')]).toEqual([...whole.table('fits')]);
});

test('a window that begins with equal returns still has a start', async () => {
  const days = [...Array(80).fill(0), ...sp500(0, 2000)];
  const fitted = await volsweep.fit(days, { model: 'zero-garch-p1q1', startUp: 'backcast' });
  expect(fitted.reason ?? fitted.loglik).toSatisfy((found) => typeof found === 'string' || Number.isFinite(found));
});

test('a start-up that is unknown, or that no model would use, is refused', async () => {
  await expect(volsweep.fit(returns, { model: 'ar0-garch-p1q1', startUp: 'zero' })).rejects.toThrow('window');
  await expect(volsweep.fit(returns, { model: 'har', startUp: 'backcast' })).rejects.toThrow('none is chosen');
});

describeWithShared('in the crisis of 2008', () => {
  test('EGARCH with t errors forecasts what `arch` does', async () => {
    const [series] = volsweep.readSeries(sharedPath('faults/crisis-egarch-t.csv')).series;
    const { forecast } = await volsweep.fit(series, { model: 'ar0-egarch-p1q1-t', startUp: 'backcast' });
    expect(Math.sqrt(forecast.variance)).toBeCloseTo(3.93, 2);
  });
});
