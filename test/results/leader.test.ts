// Every command names the same leader, and says when its VaR has failed.
import { writeFileSync } from 'node:fs';
import { beforeAll, expect, test } from 'vitest';
import { command, scratchPaths, volsweep } from '../support/product.js';
import { sweepQuietly } from '../support/realized.js';
import { EXAMPLE_FILE, sp500 } from '../support/series.js';

const scratch = scratchPaths();
const models = ['ar0-garch-p1q1', 'ar1-garch-p1q1', 'ar0-gjr-p1q1', 'ar0-egarch-p1q1'];

test('the library has one leader for each series, be it a model or a strategy', async () => {
  const all = Array.from({ length: 12 }, (_, at) => ({ name: `s${at}`, returns: sp500(380 * at, 300 + 12 * at) }));
  const run = await sweepQuietly(all, { models, window: 250 });
  const leaders = run.summary().series.map(({ leader }) => leader);
  const names = leaders.map(({ model }) => model);
  expect(new Set(leaders.map(({ kind }) => kind)).size).toBe(2);
  expect(volsweep.rank(run).series.map(({ ranking }) => ranking[0].model)).toEqual(names);
  expect(volsweep.rank(run).series.map(({ leader }) => leader)).toEqual(names);
  // A forecast has tested all its rows, and so may name another choice that passes.
  const withoutAlternatives = (value) =>
    JSON.parse(JSON.stringify(value, (key, inner) => (key === 'alternative' ? undefined : inner)));
  expect(volsweep.forecast(run).series.map(({ forecasts }) => forecasts[0])).toMatchObject(
    withoutAlternatives(leaders),
  );
  const updated = (await volsweep.update(run, all, { threads: 1 })).series;
  expect(updated.map(({ model, risk }) => [model, risk])).toEqual(leaders.map(({ model, risk }) => [model, risk]));
  const page = await volsweep.report(run);
  all.forEach(({ name }, at) => expect(page).toContain(`<td>${name}</td><td>${names[at]}</td>`));
});

let swept;
const reading = ['--from', '2005-01-01', '--to', '2009-01-01'];
const textOf = async (...words) => (await command(words)).stdout.replace(/\s+/g, ' ');
beforeAll(async () => {
  swept = await textOf('sweep', EXAMPLE_FILE, '--out', scratch('run'), '--model', models.join(), ...reading);
});

test('the commands print that leader, and mark a VaR that has failed', async () => {
  const { leader } = volsweep.openRun(scratch('run')).summary().series[0];
  const [rare] = volsweep.backtest(scratch('run'), { models: [leader.model] }).series[0].results;
  expect(rare.passes).toBe(false);
  expect(leader.backtest[0]).toMatchObject({ level: 0.01, days: rare.days, violationRate: rare.rate, passes: false });
  expect(swept).toContain(`The 1% VaR of ${leader.model} has failed its backtest`);
  const { model, tail } = leader.backtest[0].alternative;
  expect(swept).toContain(`At 1%, --model ${model} --tail ${tail} passes`);
  const marked = `${leader.risk[0].var.toPrecision(4)}!`;
  for (const text of [
    await textOf('forecast', scratch('run')),
    await textOf('update', scratch('run'), EXAMPLE_FILE, ...reading),
  ])
    expect(text).toMatch(new RegExp(`5% (adjclose )?${leader.model} [-\\d. ]+${marked}.* has failed its backtest`));
  expect(await textOf('rank', scratch('run'))).toContain(` ${leader.model} leads.`);
  expect(await volsweep.report(scratch('run'))).toContain(`<strong>${leader.model}</strong>`);
});

test('forecast and backtest agree on what passes', () => {
  const { forecasts } = volsweep.forecast(scratch('run'), { levels: [0.025, 0.3] }).series[0];
  const { results } = volsweep.backtest(scratch('run'), { levels: [0.025, 0.3] }).series[0];
  expect(new Set(results.map(({ passes }) => passes)).size).toBe(2);
  for (const { model, level, days, rate, passes } of results)
    expect(forecasts.find((row) => row.model === model).backtest).toContainEqual(
      expect.objectContaining({ level, days, violationRate: rate, passes }),
    );
});

test('the Basel zone is shown at 1% alone, with its days, and the ratio test is not shown', async () => {
  expect(await textOf('backtest', scratch('run'), '--level', '0.01')).toMatch(/last 250 .*(green|yellow|red) \(\d+\)/);
  expect(await textOf('backtest', scratch('run'), '--level', '0.05')).not.toMatch(/Basel|green|yellow|\bred\b/);
  expect(await textOf('rank', scratch('run'))).not.toContain('ratio');
  expect(volsweep.rank(scratch('run')).series[0].ranking[1].gammaRatio.statistic).toBeGreaterThan(0);
});

test('an rv that the sweep rejected is not scored against, even as a regressor', async () => {
  const returns = sp500(0, 260);
  const rows = returns.map((value, day) => `${value},${day === 100 ? 0 : 0.5 + value ** 2}`);
  writeFileSync(scratch('rv.csv'), `return,rv\n${rows.join('\n')}\n`);
  await command([
    'sweep',
    scratch('rv.csv'),
    '--out',
    scratch('rv'),
    '--model',
    'ar0-garch-p1q1+rv',
    '--window',
    '250',
  ]);
  expect(() => volsweep.rank(scratch('rv'), { realized: 'rv' })).toThrow(/only as a regressor/);
  expect(await volsweep.report(scratch('rv'))).toContain('The run has no intraday measure');
});
