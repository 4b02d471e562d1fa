// The backtest of the VaRs that were really printed.
import { rmSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { command, scratchPaths, volsweep } from '../support/product.js';
import { sweepQuietly } from '../support/realized.js';
import { sp500 } from '../support/series.js';

const { backtest } = volsweep;
const scratch = scratchPaths();

const SMALL = { models: ['ewma'], window: 100 };
const update = (run, data, options = {}) => volsweep.update(run, data, { threads: 1, onNotice() {}, ...options });
const mean = (values: number[]) => values.reduce((total, value) => total + value, 0) / values.length;

/** A run whose record is these entries. Row 0 is day 1, and the returns of `crashes`, which are days, are −5. */
async function runWith(name: string, days: number, crashes: number[], entries: object[]) {
  const out = scratch(name);
  const returns = Array.from({ length: days }, (_, row) => (crashes.includes(row + 1) ? -5 : row % 2 ? 0.5 : -0.5));
  await sweepQuietly(returns, { ...SMALL, out });
  writeFileSync(`${out}/published/00000.json`, JSON.stringify(entries));
  return out;
}
const entry = (origin: number, quantile = -2, more = {}) => ({
  origin,
  model: 'ewma',
  risk: [{ level: 0.01, var: quantile, es: 1.25 * quantile }],
  checkedTo: origin,
  ...more,
});
const resultsOf = (run, options = {}) => backtest(run, { published: true, ...options }).series[0].results;

test('nightly updates are tested by what they printed, and a night that was missed is counted', async () => {
  const all = [sp500(2050, 160), sp500(2070, 160)].map((returns, at) => ({ name: `s${at}`, returns: [...returns] }));
  const upTo = (days: number) => all.map(({ name, returns }) => ({ name, returns: returns.slice(0, days) }));
  const out = scratch('nightly');
  await sweepQuietly(upTo(120), { ...SMALL, out });
  const pairs = all.map((): { var: number; es: number; return: number }[] => []);
  for (let days = 120; days <= 160; days += days === 140 ? 3 : 1)
    (await update(out, upTo(days))).series.forEach(({ risk: [, risk] }, at) => {
      if (days < 160) pairs[at].push({ var: Number(risk.var), es: Number(risk.es), return: all[at].returns[days] });
    });

  const { series, overall = [] } = backtest(out, { published: true });
  const violated = pairs.map((own) => own.filter((day) => day.return < day.var));
  expect(violated.flat().length).toBeGreaterThan(4);
  series.forEach(({ firstDay, lastDay, results }, at) => {
    expect([firstDay, lastDay]).toEqual([121, 160]);
    expect(results[1]).toMatchObject({
      level: 0.05,
      horizon: 1,
      days: 38,
      unpublishedDays: 2,
      violations: violated[at].length,
      tickLoss: expect.closeTo(
        mean(pairs[at].map((day) => (0.05 - Number(day.return < day.var)) * (day.return - day.var))),
        12,
      ),
      tailReturn: expect.closeTo(mean(violated[at].map((day) => day.return)), 12),
      tailForecast: expect.closeTo(mean(violated[at].map((day) => day.es)), 12),
    });
  });
  expect(overall[1]).toMatchObject({ level: 0.05, days: 76, unpublishedDays: 4, rate: violated.flat().length / 76 });

  // The record is all that it reads.
  rmSync(`${out}/blocks`, { recursive: true });
  const [universe, one] = [
    await command(['backtest', out, '--published']),
    await command(['backtest', out, '--published', '--series', 's1']),
  ];
  expect(universe.stdout).toMatch(new RegExp(`^5%, 1 day +76 +4 +${violated.flat().length} `, 'm'));
  expect(one.stdout).toMatch(new RegExp(`^5%, 1 day +38 +2 +${violated[1].length} `, 'm'));
  expect(JSON.parse((await command(['backtest', out, '--published', '--json'])).stdout)).toEqual({
    published: true,
    series,
    overall,
  });
});

test('the tests are those of the violations, and a short record can fail but not pass', async () => {
  const nights = (count: number) => Array.from({ length: count }, (_, at) => entry(100 + at));
  const crashes = [120, 170, 220, 270, 320];
  const [year] = resultsOf(await runWith('year', 350, crashes, nights(251)));
  expect(year).toMatchObject({
    days: 250,
    rate: 0.02,
    passes: true,
    trafficLight: { zone: 'yellow', violations: 5, days: 250 },
    kupiec: { statistic: expect.closeTo(2 * (5 * Math.log(2) + 245 * Math.log(0.98 / 0.99)), 10) },
    // Each of the five losses is twice its shortfall, where 2.5 shortfalls are expected in all.
    acerbiSzekely: { statistic: expect.closeTo(1 - 10 / 2.5, 10) },
  });
  expect(resultsOf(await runWith('calm', 130, [], nights(31)))[0].passes).toBeNull();
  expect(resultsOf(await runWith('bad', 130, [105, 110, 120], nights(31)))[0]).toMatchObject({
    passes: false,
    fault: 'too many violations',
  });
});

test('a day counts once, by the last VaR that was printed before it was known', async () => {
  const run = await runWith(
    'repeats',
    104,
    [101, 102, 103],
    [
      entry(100, -2),
      entry(100, -6, { note: 'a field of a later release' }),
      entry(101, -3),
      entry(102, -4),
      // A revision took day 102 out, and a later one put it back.
      entry(101, -9),
      { origin: 102, model: null, risk: [], checkedTo: 102 },
      entry(103, -1),
      entry(103, -1, { risk: [{ level: 0.05, var: -1, es: -2 }] }),
    ],
  );
  expect(resultsOf(run)).toMatchObject([
    { level: 0.01, days: 3, unpublishedDays: 1, violations: 2, meanVar: expect.closeTo(-13 / 3, 12) },
    { level: 0.05, days: 1, unpublishedDays: 3, violations: 0 },
  ]);
});

test('a VaR of several days is tested on their sum, and a short position on the opposite return', async () => {
  const twoDays = (origin: number, position: number) =>
    entry(origin, 0, { position, risk: [{ level: 0.01, horizon: 2, var: -7, es: -8 }] });
  const run = await runWith(
    'sums',
    105,
    [101, 102, 103],
    [twoDays(100, 1), twoDays(101, -1), twoDays(102, 1), twoDays(104, 1)],
  );
  expect(resultsOf(run, { horizon: 2 })).toMatchObject([
    // The returns are −10, 10 and −4.5. The last VaR's days are not yet over.
    {
      days: 3,
      unpublishedDays: 1,
      violations: 1,
      tailReturn: -10,
      tickLoss: expect.closeTo((0.99 * 3 + 0.17 + 0.025) / 3, 12),
      trafficLight: null,
    },
  ]);
});

test('what has no effect, or was never published, is refused', async () => {
  const out = scratch('fresh');
  await sweepQuietly(sp500(0, 110), { ...SMALL, out });
  expect((await command(['backtest', out, '--published'])).stdout).toContain(
    'no published VaR has been followed by a return',
  );
  expect(resultsOf(out, { levels: [0.05] })).toMatchObject([{ level: 0.05, days: 0, rate: null, passes: null }]);
  expect(() => resultsOf(out, { levels: [0.05, 0.02] })).toThrow('no VaR has been published at the level 0.02');
  expect(() => resultsOf(out, { horizon: 10 })).toThrow('no VaR with a horizon of 10');
  expect(() => resultsOf(out, { tail: 'fhs' })).toThrow('the option tail has no effect');
  expect(() => resultsOf(out, { published: 'yes' })).toThrow('published must be');
  for (const [flags, message] of [
    [['--published', '--position', '5'], '--position has no effect with --published'],
    [['--published', '--top', '5'], '--top has no effect with --published'],
    [['--published=yes'], '--published takes no value'],
    [['--model', 'published'], 'backtest --published'],
    [['--strategy', 'published'], 'backtest --published'],
  ])
    expect(await command(['backtest', out, ...flags])).toMatchObject({
      status: 2,
      stderr: expect.stringContaining(String(message)),
    });
});
