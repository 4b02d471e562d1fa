// Pesaran and Zaffaroni's Panel B, and their tables on the data.
import { writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { holdingsOf } from '../../src/models/portfolio/weights.js';
import { sum } from '../support/plain.js';
import { command, scratchPaths, volsweep } from '../support/product.js';
import { expectNear, meanOf, rowsOf, sweepQuietly, toCsv } from '../support/realized.js';
import { assetsOf, dateOf, firstDays } from './samples.js';

const scratch = scratchPaths();
const [DAYS, WINDOW] = [700, 300];
// Scaling some days up gives the tails that Student's t needs for a maximum inside its limits.
const series = assetsOf(3, DAYS, 2).map((asset) => ({
  ...asset,
  returns: asset.returns.map((value, day) => (day % 17 === 0 ? 2.5 * value : value)),
}));
const names = series.map(({ name }) => name);
const choice = { models: ['eqma-50', 'ewma-0.96-0.94'], window: WINDOW, refitEvery: 100 };
const run = await sweepQuietly(series, { ...choice, out: scratch('run') });
const numbersOf = (tables) => tables.map(({ table }) => table);

describe('new random weights every day', () => {
  const heldAt = holdingsOf('random-daily', names, dateOf(DAYS - 1));
  const riskOf = (from, weights) => rowsOf(from, 'risk', { weights, models: ['eqma-50'], levels: [0.01] });

  test('are independent uniform draws over their sum', () => {
    const pair = holdingsOf('random-daily-7', ['a', 'b'], '');
    const firsts = Array.from({ length: 20_000 }, (_, day) => pair(dateOf(day))[0]);
    // P(u/(u + v) < w) = w/(2(1 − w)) up to a half. Weights uniform among long portfolios would give w.
    for (const weight of [0.1, 0.25, 0.5])
      expect(Math.abs(meanOf(firsts.map((first) => +(first < weight))) - weight / (2 * (1 - weight)))).toBeLessThan(
        0.01,
      );
    const variance = meanOf(firsts.map((first) => (first - 0.5) ** 2));
    for (const lag of [1, 10, 365]) {
      const products = firsts.slice(lag).map((first, day) => (first - 0.5) * (firsts[day] - 0.5));
      expect(Math.abs(meanOf(products) / variance)).toBeLessThan(3 / Math.sqrt(firsts.length));
    }
  });

  test("give the next day's return and its VaR", () => {
    const rows = riskOf(run, 'random-daily').slice(0, -1);
    expect(rows).toHaveLength(DAYS - WINDOW);
    rows.forEach((row, at) => {
      const held = heldAt(row.origin);
      const returnOn = (day) => sum(series.map(({ returns }, asset) => held[asset] * returns[day]));
      const variance = meanOf(Array.from({ length: 50 }, (_, age) => returnOn(WINDOW + at - 1 - age) ** 2));
      expect(row.return).toBeCloseTo(returnOn(WINDOW + at), 12);
      expectNear(row.var, -2.3263478740408408 * Math.sqrt(variance), 1e-9);
    });
  });

  test('follow their seed, and not the days that the run has', async () => {
    const varsOf = (from, weights) => riskOf(from, weights).map((row) => row.var);
    const whole = varsOf(run, 'random-daily');
    expect(varsOf(run, 'random-daily-1')).toEqual(whole);
    expect(varsOf(run, 'random-daily-2')).not.toEqual(whole);
    const shorter = await sweepQuietly(firstDays(series, 400), { ...choice, window: WINDOW + 20 });
    expect(varsOf(shorter, 'random-daily')).toEqual(whole.slice(20, 101).map((value) => expect.closeTo(value, 10)));
  });

  test('are Panel B of Tables 5 and 6', async () => {
    const weights = 'random-daily-3';
    const { stdout } = await command(['backtest', scratch('run'), '--table', 'all', '--weights', weights, '--json']);
    const { tables } = JSON.parse(stdout);
    expect(tables.map(({ title }) => title.includes('Panel B'))).toEqual([true, true]);
    const rows = rowsOf(run, 'risk', { weights, models: ['avg-all'], levels: [0.05] }).slice(0, -1);
    expect(tables[0].rows.map((row) => row.slice(0, 4))).toContainEqual([
      'avg-all',
      'normal',
      0.05,
      meanOf(rows.map((row) => +(row.return < row.var))),
    ]);
  });
});

describe('the tables on the data', () => {
  const [statistics, estimates] = volsweep.study(run, { tables: [2, 3] });

  test('follow the others, and take no options', () => {
    expect(numbersOf(volsweep.study(run))).toEqual([4, 5, 6, 2, 3]);
    expect(numbersOf(volsweep.study(run, { tables: 'forecasts', dist: 't6' }))).toEqual([4, 2, 3]);
    expect(() => volsweep.study(run, { tables: [2, 3], dist: 't6' })).toThrow(/no use for the option dist/);
    expect(() => volsweep.study(run, { tables: 'forecasts', weights: 'random' })).toThrow(/option weights/);
  });

  test('have the moments and Ljung-Box statistics in Table 2', () => {
    const expected = series.map(({ name, returns }) => {
      const centred = [...returns].map((value) => value - meanOf(returns));
      const moment = (power) => meanOf(centred.map((value) => value ** power));
      const terms = Array.from({ length: 20 }, (_, at) => {
        const correlation = sum(centred.slice(at + 1).map((value, day) => value * centred[day])) / DAYS / moment(2);
        return correlation ** 2 / (DAYS - at - 1);
      });
      const shape = [moment(3) / moment(2) ** 1.5, moment(4) / moment(2) ** 2];
      const cells = [meanOf(returns), Math.sqrt(moment(2)), ...shape, DAYS * (DAYS + 2) * sum(terms)];
      return [name, ...cells.map((value) => expect.closeTo(value, 9)), expect.any(Number)];
    });
    expect(statistics.rows).toEqual(expected);
  });

  test("have fit's estimates and their means in Table 3", async () => {
    const fitted = [];
    for (const asset of series) {
      const fits = [await volsweep.fit(asset, { model: 'zero-garch-p1q1' })];
      fits.push(await volsweep.fit(asset, { model: 'zero-garch-p1q1-t' }));
      fitted.push(fits.flatMap(({ params }) => Object.values(params)));
    }
    const means = fitted[0].map((_, at) => meanOf(fitted.map((row) => row[at])));
    expect(estimates.rows).toEqual(
      [...fitted, means].map((row, at) => [names[at] ?? 'mean', ...row.map((value) => expect.closeTo(value, 3))]),
    );
  });

  test('name a fit that fails, and leave it out of the means', () => {
    const stale = { ...series[0], returns: series[0].returns.map((value, day) => (day % 5 === 0 ? value : 0)) };
    const [, { title, rows }] = volsweep.describe([stale, series[1]], { space: 'multi63' }).tables;
    expect(title).toMatch('zero-garch-p1q1-t failed for asset1');
    expect(rows.map((row) => row.at(-1))).toEqual([null, estimates.rows[1].at(-1), estimates.rows[1].at(-1)]);
  });

  test('come from a file as from its run', async () => {
    const rowOn = (date, day) => ({ date, ...Object.fromEntries(series.map((one) => [one.name, one.returns[day]])) });
    writeFileSync(scratch('assets.csv'), toCsv(series[0].dates.map(rowOn)));
    const { stdout } = await command(['describe', scratch('assets.csv'), '--space', 'multi63']);
    expect(stdout).toMatch(/Table 2[^]*Table 3/);
    expect(stdout).toBe((await command(['rank', scratch('run'), '--table', '2,3'])).stdout);
  });
});
