// The rule that chooses a VaR, `risk`, and that nothing in a VaR looks ahead.
import fc from 'fast-check';
import { readFileSync, writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { CoverageRule } from '../../src/select/rule.js';
import { assetsOf, dateOf, notFinite } from '../portfolio/samples.js';
import { sum } from '../support/plain.js';
import { command, scratchPaths, volsweep } from '../support/product.js';
import { cut, expectNear, rowsOf, simulatedSeries, sweepQuietly, toCsv } from '../support/realized.js';
import { normalDraws, sp500 } from '../support/series.js';

const scratch = scratchPaths();
const QUICK = { window: 200, refitEvery: 10, levels: [0.05], horizon: 3, paths: 300, backend: 'cpu', threads: 1 };
const returns = sp500(1700, 520);
const dated = (values) => ({ name: 'index', returns: values, dates: values.map((_, day) => dateOf(day)) });

describe('the rule', () => {
  const record = (quantiles, days) => {
    const [rule, normal] = [new CoverageRule(quantiles.length, 0.05), normalDraws(3)];
    for (let day = 0; day < days; day++) rule.observe(Float64Array.from(quantiles), normal());
    return rule;
  };

  test('takes the first until there is a record, and then the smallest tick loss that passes', () => {
    expect(record([-3, -1.8, -1.65], 49).choose(Float64Array.of(-1, -1, -1))).toBe(0);
    expect(record([-3, -1.75, -1.65], 1000).choose(Float64Array.of(-1, -1, -1))).toBe(2);
    expect(record([-3, -1.75, -1.65], 1000).choose(Float64Array.of(-1, -1, NaN))).toBe(1);
  });

  test('passes over a smaller loss that fails, unless all fail', () => {
    const rule = record([-3, -1.2], 1000);
    expect([0, 1].map((candidate) => rule.faultOf(candidate))).toEqual(['too few violations', 'too many violations']);
    expect(rule.choose(Float64Array.of(-1, -1))).toBe(1);
    const mixed = record([-1.65, -1.2], 1000);
    mixed.standings[1].loss = 0;
    expect(mixed.choose(Float64Array.of(-1, -1))).toBe(0);
    expect(mixed.choose(Float64Array.of(NaN, NaN))).toBe(-1);
  });

  test('does not reward a missing VaR', () => {
    const { standings } = record([NaN, -1, -2], 100);
    expect(standings[0].loss).toBeGreaterThanOrEqual(Math.max(standings[1].loss, standings[2].loss));
    expect(standings[0].counts.violations).toBe(standings[1].counts.violations);
  });
});

describe('no VaR looks ahead', async () => {
  const realized = await simulatedSeries(scratch('bars.csv'), 230);
  const spoil = (values, first) => [...values].map((value, day) => (day < first ? value : 3 * value));
  const spoilSeries = (series, first) => ({
    ...series,
    returns: spoil(series.returns, first),
    ...(series.columns && { columns: { ...series.columns, rv: spoil(series.columns.rv, first) } }),
  });
  const upTo = (rows, day) =>
    rows
      .filter(({ origin }) => origin <= day)
      .map(({ model, origin, tail, var: quantile, es }) => [model, origin, tail, quantile, es]);
  const CASES = [
    [
      'models of returns',
      [dated(returns.slice(0, 230))],
      { models: ['ar1-gjr-p1q1-t', 'arji', 'ewma', 'hs'], window: 200 },
    ],
    ['realized models', [cut(realized, 0)], { models: ['mem+leverage', 'lhar'], window: 200, expanding: true }],
    ['portfolios', assetsOf(3, 330), { models: ['ewma-0.94-0.94', 'adcc-p1q1', 'dp-p1q1', 'hrs-p1q1'], window: 300 }],
  ];

  test.each(CASES)('of %s, with any tail, horizon and side', async (_name, data, settings) => {
    const sweep = (series) => sweepQuietly(series, { ...settings, refitEvery: 8 });
    const whole = await sweep(data);
    const property = fc.asyncProperty(
      fc.integer({ min: 1, max: 28 }),
      fc.integer({ min: 2, max: 12 }),
      fc.constantFrom(1, -1),
      async (kept, days, position) => {
        const first = settings.window + kept;
        const [changed, last] = [
          await sweep(data.map((series) => spoilSeries(series, first))),
          data[0].dates[first - 1],
        ];
        for (const tail of ['model', 'fhs', 'evt']) {
          for (const horizon of [1, days]) {
            const options = {
              tail,
              horizon,
              position,
              levels: [0.05],
              models: [...settings.models, 'avg-all', 'qlike-3'],
              ...(horizon > 1 && { paths: 200 }),
            };
            const [before, after] = [whole, changed].map((run) => rowsOf(run, 'risk', options));
            expect(upTo(after, last)).toEqual(upTo(before, last));
            expect(after.at(-2).var).not.toBe(before.at(-2).var);
          }
        }
      },
    );
    await fc.assert(property, { seed: 1, numRuns: 2 });
  });

  test('of the rule', async () => {
    const whole = await volsweep.risk(dated(returns), QUICK);
    const choices = rowsOf(whole.run, 'choices');
    expect(new Set(choices.map(({ model, tail }) => model + tail)).size).toBeGreaterThan(2);
    const property = fc.asyncProperty(fc.integer({ min: 260, max: 510 }), async (first) => {
      const changed = await volsweep.risk(dated(spoil(returns, first)), QUICK);
      expect(upTo(rowsOf(changed.run, 'choices'), dateOf(first - 1))).toEqual(upTo(choices, dateOf(first - 1)));
      const [{ model, tail, risk }] = (await volsweep.risk(dated(returns.slice(0, first)), QUICK)).series;
      expect(choices[first - 200]).toMatchObject({ model, tail, var: risk[0].var });
    });
    await fc.assert(property, { seed: 1, numRuns: 2 });
  });
});

describe('risk', async () => {
  const options = { ...QUICK, position: -5e5 };
  const whole = await volsweep.risk(dated(returns), options);
  const [answer] = whole.series;

  test("reports the record of its own choices, and tomorrow's forecast of the last", () => {
    const tested = rowsOf(whole.run, 'choices').slice(0, -1);
    expect(answer).toMatchObject({ days: 320, violationRate: sum(tested.map(({ violation }) => violation)) / 320 });
    expectNear(answer.tickLoss, sum(tested.map((row) => (0.05 - row.violation) * (row.return - row.var))) / 320, 1e-12);
    const { model, tail } = answer;
    const [longer] = volsweep.forecast(whole.run, {
      models: [model],
      tail,
      levels: [0.05],
      horizon: 3,
      paths: 300,
      position: -5e5,
    }).series[0].forecasts;
    expect(answer.risk[1]).toEqual(longer.risk[0]);
    const [row] = volsweep.backtest(whole.run, { models: [model], tail, levels: [0.05], position: -1 }).series[0]
      .results;
    expect(answer.candidates.find((one) => one.model === model && one.tail === tail)).toMatchObject({
      violationRate: row.rate,
      passes: row.passes,
      tickLoss: expect.closeTo(row.tickLoss, 12),
    });
    expect(notFinite(answer)).toEqual([]);
  });

  test('gives its position to the commands that read its run', () => {
    const options = { models: ['ewma'], levels: [0.05] };
    expect(volsweep.forecast(whole.run, options)).toEqual(volsweep.forecast(whole.run, { ...options, position: -5e5 }));
    expect(rowsOf(whole.run, 'risk', options)[0].return).toBe(-returns[200]);
    expect(rowsOf(whole.run, 'risk', { ...options, position: 1 })[0].return).toBe(returns[200]);
  });

  test('names a day that was far out of line', async () => {
    const [{ warnings }] = (await volsweep.risk(dated(returns.slice(0, 210).with(190, -90)), QUICK)).series;
    expect(warnings[0]).toContain(`The return of ${dateOf(190)} was`);
  });

  test('is the same on two threads, and after updates, which test what it published', async () => {
    const out = scratch('continued');
    const first = await volsweep.risk(dated(returns.slice(0, 500)), { ...options, out, threads: 2 });
    const [updated] = (await volsweep.update(out, dated(returns), { backend: 'cpu' })).series;
    expect(updated.assessment).toEqual(answer);
    expect(updated.checked.slice(0, 2)).toMatchObject([
      { model: first.series[0].model, published: true },
      { published: false },
    ]);
    const violated = rowsOf(whole.run, 'choices').filter(({ violation, target }) => violation && target > dateOf(499));
    expect(updated.violations.map(({ day }) => day)).toEqual(violated.map(({ target }) => target));
    for (const { return: own, loss } of updated.violations) expectNear(loss, 5e5 * Math.expm1(-own / 100), 1e-12);
    expect(updated.violations.length).toBeGreaterThan(0);
    expect(rowsOf(volsweep.openRun(out), 'published').slice(0, 2)).toMatchObject([
      { horizon: 1, var: first.series[0].risk[0].var, return: -returns[500], tail: first.series[0].tail },
      { horizon: 3, target: dateOf(502), return: expect.closeTo(-sum(returns.slice(500, 503)), 12) },
    ]);
    expect((await volsweep.update(out, dated(returns), { horizon: 1 })).series[0].risk).toHaveLength(1);
    await expect(volsweep.update(out, dated(returns), { tail: 'fhs' })).rejects.toThrow('chooses the tail');
  });

  test.each([60, 300, 530])('says that %i days are too few to tell, and still answers', async (days) => {
    const [short] = (await volsweep.risk(sp500(0, days), { backend: 'cpu' })).series;
    expect(short).toMatchObject({ passes: null, verdict: [expect.stringContaining('too short')] });
    expect(short.risk.map(({ horizon, var: quantile }) => [horizon, quantile < 0])).toEqual([
      [1, true],
      [1, true],
      [10, true],
      [10, true],
    ]);
  });

  test('says so when nothing passes', async () => {
    // Each loss is larger than any before it, and they come in pairs.
    const normal = normalDraws(1);
    const growing = Array.from({ length: 420 }, (_, day) =>
      day > 200 && day % 11 < 2 ? -8 * 1.04 ** (day - 200) * (1 + 30 * (day % 11)) : normal(),
    );
    const [failed] = (await volsweep.risk(growing, { ...QUICK, horizon: 1, paths: undefined })).series;
    expect(failed.passes).toBe(false);
    expect(failed.verdict.join(' ')).toMatch(/FAILS its backtest.* None of the/);
  });

  test.each([
    [{ levels: [0.99] }, /such as 0.01/],
    [{ tail: 'fhs' }, /unknown option/],
    [{ weights: { index: 1 } }, /2 to 1000 assets/],
  ])('refuses %j before it fits', (more, message) => expect(volsweep.risk(returns, more)).rejects.toThrow(message));
});

describe('the command', () => {
  const FLAGS = ['--refit-every', '20', '--backend', 'cpu', '--paths', '500'];

  test('answers on one screen, writes a report, and is continued by update', async () => {
    const prices = sp500(0, 800).map((_, day, all) => ({
      date: dateOf(day),
      close: 100 * Math.exp(sum(all.slice(0, day + 1)) / 100),
    }));
    const [file, out] = [scratch('prices.csv'), scratch('command')];
    writeFileSync(file, toCsv(prices.slice(0, -2)));
    const { status, stdout } = await command(['risk', file, '--position', '-1e6', '--out', out, ...FLAGS]);
    expect(status).toBe(0);
    expect(stdout).toMatch(/1% chance of losing more than [\d,]+ tomorrow[^]*position\sis\sshort[^]*backtest/);
    expect(stdout.split('\n').length).toBeLessThan(36);
    expect(readFileSync(`${out}/report.html`, 'utf8')).toMatch(/Risk report: close[^]*1% VaR over 10 days/);
    writeFileSync(file, toCsv(prices));
    expect((await command(['update', out, file])).stdout).toContain(`after ${dateOf(799)}`);
    const [{ risk, units }] = JSON.parse((await command(['update', out, file, '--json'])).stdout).series;
    expect(units).toBe('percent');
    expectNear(risk[0].varAmount, 1e6 * Math.expm1(-risk[0].var / 100), 1e-12);
  });

  test('takes a portfolio of amounts, and only the assets that it holds', async () => {
    const assets = assetsOf(4, 560);
    writeFileSync(
      scratch('assets.csv'),
      toCsv(
        assets[0].dates.map((date, day) => ({
          date,
          ...Object.fromEntries(assets.map(({ name, returns }) => [name, returns[day]])),
        })),
      ),
    );
    writeFileSync(scratch('held.csv'), 'asset,amount\nasset1,60000\nasset4,-10000\n');
    const { stdout } = await command([
      'risk',
      scratch('assets.csv'),
      '--weights',
      scratch('held.csv'),
      '--json',
      ...FLAGS,
    ]);
    const [{ portfolio, risk, assumedUnits }] = JSON.parse(stdout).series;
    expect([portfolio.assets, assumedUnits]).toEqual([['asset1', 'asset4'], 'percent']);
    portfolio.tailShares.forEach(({ esAmounts }, at) => expectNear(sum(esAmounts), risk[at].esAmount, 1e-9));
  });
});
