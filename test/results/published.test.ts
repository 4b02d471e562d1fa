// Updates test each new day against the VaR that was printed before it.
import { readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { describeWithShared, sharedPath } from '../support/needs.js';
import { scratchPaths, volsweep } from '../support/product.js';
import { rowsOf, sweepQuietly } from '../support/realized.js';
import { sp500 } from '../support/series.js';

const scratch = scratchPaths();
const SPACE = { means: ['zero', 0], families: ['garch', 'gjr', 'egarch'], errors: ['normal', 't', 'skewt'] };
const SMALL = { models: ['zero-garch-p1q1', 'zero-gjr-p1q1-t', 'zero-egarch-p1q1'], window: 250 };

const update = (run, data, options = {}) => volsweep.update(run, data, { threads: 1, onNotice() {}, ...options });
const part = ({ name, returns, dates }, first, stop) => ({
  name,
  returns: [...returns].slice(first, stop),
  dates: dates?.slice(first, stop),
});

/** Updates a day at a time, and holds the alerts against what was printed each night before. Gives their number. */
async function replay(all, first, nights, options) {
  const run = await sweepQuietly(
    all.map((series) => part(series, 0, first)),
    options,
  );
  let printed = run.summary().series.map(({ leader }) => leader);
  const [alerts, leaders] = [[], new Set()];
  for (let row = first; row < first + nights; row++) {
    const { series } = await update(
      run,
      all.map((one) => part(one, 0, row + 1)),
    );
    series.forEach(({ violations, checked, origin: day, model }, at) => {
      const outcome = all[at].returns[row];
      const breached = printed[at].risk.filter((risk) => outcome < risk.var);
      expect(violations).toEqual(breached.map((risk) => ({ day, level: risk.level, var: risk.var, return: outcome })));
      expect(checked).toEqual([{ day, model: printed[at].model, published: true }]);
      alerts.push(...violations.map((violation) => violation.var));
      leaders.add(model);
    });
    printed = series;
  }
  const table = rowsOf(run, 'published');
  expect(table).toHaveLength(2 * all.length * (nights + 1));
  expect(table.flatMap((row) => (row.violation ? row.var : [])).sort()).toEqual(alerts.sort());
  return { alerts: alerts.length, leaders: leaders.size };
}

test('through the autumn of 2008, the alerts are the breaches of what was published', async () => {
  const found = await replay([{ name: 'index', returns: sp500(1910, 300) }], 260, 40, SMALL);
  expect(found.alerts).toBeGreaterThan(5);
  expect(found.leaders).toBeGreaterThan(1);
});

describeWithShared('nightly updates of real series', () => {
  test.each([
    ['sp500-returns.csv', undefined, '1987-10-01', 100],
    ['nikkei-returns.csv', undefined, '1987-10-01', 250],
    ['dow22-returns.csv', ['ba', 'dis', 'ko'], '2001-08-27', 250],
    ['sp500-returns.csv', undefined, '2008-09-08', 250],
  ])('%s %s from %s', async (file, columns, start, window) => {
    const { series } = volsweep.readSeries(sharedPath(`data/${file}`), { columns });
    const row = series[0].dates.findIndex((date) => date >= start);
    const all = series.map((one) => part(one, row - window - 30, row + 25));
    expect((await replay(all, window + 30, 25, { ...SMALL, window })).alerts).toBeGreaterThan(2);
  });

  test('a breach is reported although it changes the leader', async () => {
    const [series] = volsweep.readSeries(sharedPath('faults/missed-alert.csv')).series;
    const run = await sweepQuietly(part(series, 0, -2), { space: SPACE });
    const [before] = (await update(run, part(series, 0, -1))).series;
    const [after] = (await update(run, series)).series;
    expect(after.model).not.toBe(before.model);
    expect(after.violations[0]).toMatchObject({ level: 0.01, var: expect.closeTo(-3.445, 3) });
  });
});

const calm = sp500(1000, 270);
const crashed = [...calm, -9];

test('nights that were skipped are tested against the last leader, whatever leads afterwards', async () => {
  const run = await sweepQuietly(calm, SMALL);
  const { model } = run.summary().series[0].leader;
  const [{ checked, violations }] = (await update(run, [...calm, 0.1, -9])).series;
  expect(checked).toEqual([
    { day: 271, model, published: true },
    { day: 272, model, published: false },
  ]);
  expect(violations.map((violation) => violation.var)).toEqual(
    rowsOf(run, 'risk', { models: [model], origins: [271] }).map((row) => row.var),
  );
});

test.each(['update', 'sweep'])('an update that is cut short and finished by %s loses no alert', async (finisher) => {
  const out = scratch(`cut-${finisher}`);
  await sweepQuietly(calm, { ...SMALL, out });
  const stop = new AbortController();
  await expect(update(out, crashed, { signal: stop.signal, onProgress: () => stop.abort() })).rejects.toThrow();
  if (finisher === 'sweep') await sweepQuietly(crashed, { ...SMALL, out });
  const [{ added, violations }] = (await update(out, crashed)).series;
  expect(added).toEqual([]);
  expect(violations.map(({ day }) => day)).toEqual([271, 271]);
});

test('a revision is tested against what was published, and takes nothing out of the record', async () => {
  const run = await sweepQuietly(calm, SMALL);
  expect((await update(run, [...calm, 0.1])).series[0].violations).toEqual([]);
  const before = rowsOf(run, 'published').map((row) => row.var);
  const [{ violations, risk }] = (await update(run, crashed, { revise: true })).series;
  expect(violations.map((violation) => violation.var)).toEqual(before.slice(0, 2));
  expect(rowsOf(run, 'published').map((row) => row.var)).toEqual([...before, ...risk.map((tail) => tail.var)]);
});

test('a repeat publishes nothing twice, and a damaged record is named and kept', async () => {
  const out = scratch('damaged');
  await sweepQuietly(calm, { ...SMALL, out });
  await sweepQuietly(calm, { ...SMALL, out });
  await update(out, calm);
  expect(rowsOf(volsweep.openRun(out), 'published')).toHaveLength(2);
  writeFileSync(`${out}/published/00000.json`, '[{');
  await expect(update(out, crashed)).rejects.toThrow(/published\/00000.json .* is damaged/);
  expect(readFileSync(`${out}/published/00000.json`, 'utf8')).toBe('[{');
});
