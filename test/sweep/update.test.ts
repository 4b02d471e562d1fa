import { mkdirSync, mkdtempSync, readdirSync, rmSync, truncateSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, describe, expect, test } from 'vitest';
import { oneSeries, priceLines, run, SPACES, tablesOf, writeLines } from '../support/overnight.js';
import { volsweep } from '../support/product.js';

const { openRun, sweep, update } = volsweep;

const folder = mkdtempSync(join(tmpdir(), 'volsweep-'));
afterAll(() => rmSync(folder, { recursive: true }));

let files = 0;
const fileOf = (lines) => writeLines(folder, `${files++}.csv`, lines);
async function succeed(...words) {
  const { status, stdout, stderr } = await run(...words, '--json');
  expect(status, stderr).toBe(0);
  return JSON.parse(stdout);
}

test.each(Object.keys(SPACES))('%s grown by update has the tables of one sweep', async (space) => {
  const { lines, window, flags } = await SPACES[space](folder);
  const [whole, grown] = ['whole', 'grown'].map((name) => join(folder, `${space}-${name}`));
  const rows = (first, stop) => fileOf([lines[0], ...lines.slice(1 + window + first, 1 + window + stop)]);
  await succeed('sweep', fileOf(lines), '--out', whole, '--window', window, ...flags);
  await succeed('sweep', rows(-window, 31), '--out', grown, '--window', window, ...flags);
  // Single new rows across the end of a block, a stretch that overlaps, and the whole history, twice.
  const steps = [rows(31, 32), rows(32, 33), rows(25, 42), rows(42, 66), fileOf(lines), fileOf(lines)];
  const added = [];
  for (const file of steps) added.push((await succeed('update', grown, file)).series[0].added.length);
  expect(added).toEqual([1, 1, 9, 24, 5, 0]);
  expect(tablesOf(grown) === tablesOf(whole)).toBe(true);
});

describe('update', () => {
  const options = { window: 100, models: ['ar0-garch-p1q1', 'ar1-egarch-p1q1'], threads: 1 };
  const flags = ['--window', 100, '--model', options.models.join()];
  const lines = priceLines([oneSeries(240)]);
  const scaled = (line, factor) => line.replace(/[\d.]+$/, (price) => (price * factor).toFixed(6));

  test('a day at a time matches one sweep at every step, and fits only the last block', async () => {
    const { returns } = oneSeries(170);
    const grown = await sweep(returns.slice(0, 100), options);
    for (let days = 101; days <= returns.length; days++) {
      let fits = 0;
      await update(grown, returns.slice(0, days), { threads: 1, onProgress: ({ total }) => (fits = total) });
      expect(fits).toBe(2 * (((days - 100) % 32) + 1));
    }
    expect([...grown.table('params')]).toEqual([...(await sweep(returns, options)).table('params')]);
  });

  test('names a revision, and refits from it when asked', async () => {
    const [out, fresh] = [join(folder, 'revised'), join(folder, 'revised-fresh')];
    await succeed('sweep', fileOf(lines), '--out', out, ...flags);
    const before = tablesOf(out);
    const revised = fileOf(lines.with(200, scaled(lines[200], 1.001)));
    const date = lines[200].slice(0, 10);
    expect(await run('update', out, revised)).toMatchObject({
      status: 2,
      stderr: expect.stringContaining(`first at ${date}`),
    });
    expect(tablesOf(out)).toBe(before);
    expect((await succeed('update', out, revised, '--revise')).series[0].revisedFrom).toBe(date);
    await succeed('sweep', revised, '--out', fresh, ...flags);
    expect(tablesOf(out) === tablesOf(fresh)).toBe(true);
    const shortened = await run('update', out, fileOf(lines.toSpliced(150, 1)));
    expect(shortened.stderr).toContain(`first at ${lines[150].slice(0, 10)}`);
  });

  test('takes prices rescaled by a dividend as no revision, and reports a violation', async () => {
    const out = join(folder, 'dividend');
    const [{ leader }] = (await succeed('sweep', fileOf(lines.slice(0, -1)), '--out', out, ...flags)).series;
    const before = [...openRun(out).table('params')];
    const rescaled = [lines[0], ...lines.slice(1, -1).map((line) => scaled(line, 0.9837)), scaled(lines.at(-1), 0.9)];
    const [result] = (await succeed('update', out, fileOf(rescaled))).series;
    expect(result).toMatchObject({ revisedFrom: null, added: [lines.at(-1).slice(0, 10)] });
    expect([...openRun(out).table('params')].slice(0, before.length)).toEqual(before);
    const risk = [...openRun(out).table('risk', { models: [leader.model] })].slice(-4, -2);
    expect(result.violations).toEqual(
      risk.map((row) => ({ day: row.target, level: row.level, var: row.var, return: row.return })),
    );
  });

  test('counts the return that a first new price gives', async () => {
    const out = join(folder, 'counted');
    await succeed('sweep', fileOf(lines.slice(0, 110)), '--out', out, ...flags);
    const { stderr } = await run('update', out, fileOf([lines[0], ...lines.slice(110, 113)]));
    expect(stderr).toMatch(/3 rows, .* giving 3 log returns/);
  });

  describe('from a file without the stored rv', () => {
    const withRv = lines.slice(0, 140).map((line, row) => `${line},${row === 0 ? 'rv' : 1 + (row % 7) / 10}`);

    test('drops it once there are new days, and matches a sweep of that file', async () => {
      const [out, fresh] = [join(folder, 'spare'), join(folder, 'spare-fresh')];
      await succeed('sweep', fileOf(withRv), '--out', out, ...flags);
      await succeed('update', out, fileOf(lines.slice(0, 140)));
      expect(volsweep.rank(out, { realized: 'rv' }).series).toHaveLength(1);
      expect(await run('update', out, fileOf([lines[0], ...lines.slice(140, 143)]))).toMatchObject({
        status: 0,
        stderr: expect.stringContaining('has no rv'),
      });
      expect(() => volsweep.rank(out, { realized: 'rv' })).toThrow('swept without it');
      await succeed('sweep', fileOf(lines.slice(0, 143)), '--out', fresh, ...flags);
      expect(tablesOf(out) === tablesOf(fresh)).toBe(true);
    });

    test('is refused if a model needs it', async () => {
      const out = join(folder, 'needed');
      await succeed('sweep', fileOf(withRv), '--out', out, '--window', 100, '--model', 'har,ar0-garch-p1q1');
      expect(await run('update', out, fileOf(lines))).toMatchObject({
        status: 2,
        stderr: expect.stringContaining('the column rv, which the new data lacks'),
      });
    });
  });

  test('refuses a part of an undated history', async () => {
    const { returns } = oneSeries(120);
    await expect(update(await sweep(returns, options), returns.slice(100))).rejects.toThrow('whole history');
  });
});

describe('a universe', () => {
  const flags = ['--window', 100, '--model', 'ar0-garch-p1q1,ar0-tarch-p1q1'];
  const [first, second] = [oneSeries(140, 'first', 1), oneSeries(140, 'second', 2)];
  const flat = { name: 'flat', returns: first.returns.map(() => 0) };

  test('of columns loses only its bad series, and each fits as it would alone', async () => {
    const lines = priceLines([first, flat, { ...first, name: 'typo' }, second]);
    const file = fileOf(lines.with(9, lines[9].split(',').with(3, 'oops').join()));
    const [all, alone] = [join(folder, 'columns'), join(folder, 'alone')];
    const summary = await succeed('sweep', file, '--column', 'all', '--out', all, ...flags);
    expect(summary.series.map(({ series }) => series)).toEqual(['first', 'second']);
    expect(summary.skipped).toEqual([
      { name: 'typo', reason: expect.stringContaining('oops') },
      { name: 'flat', reason: expect.stringContaining('constant') },
    ]);
    await succeed('sweep', file, '--column', 'second', '--out', alone, ...flags);
    expect([...openRun(all).table('fits')].filter(({ series }) => series === 'second')).toEqual([
      ...openRun(alone).table('fits'),
    ]);
    const { series, overall } = await succeed('rank', all, '--strategy', 'none');
    for (const { model, meanRank } of overall) {
      expect(2 * meanRank).toBe(
        series.reduce((total, { ranking }) => total + ranking.find((row) => row.model === model).rank, 0),
      );
    }
    expect((await run('forecast', all)).stdout).toMatch(/^first +\S+ +2020-05-19 .*\nsecond +\S+ +2020-05-19 /m);
  });

  test('is updated but for a series whose stored data is damaged', async () => {
    const [lines, out] = [priceLines([first, second]), join(folder, 'damaged')];
    await succeed('sweep', fileOf(lines.slice(0, -1)), '--column', 'all', '--out', out, ...flags);
    const damage = (place) => truncateSync(join(out, 'data', readdirSync(join(out, 'data')).sort()[place]), 100);
    const newDay = fileOf([lines[0], lines.at(-1)]);
    damage(0);
    expect(await succeed('update', out, newDay)).toMatchObject({
      series: [{ series: 'second', added: { length: 1 } }],
      skipped: [{ name: 'first', reason: expect.stringContaining('is damaged') }],
    });
    damage(1);
    expect(await run('update', out, newDay)).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('is damaged'),
    });
  });

  test('of files is named by their stems, and is updated file by file', async () => {
    const [files, out] = [join(folder, 'tickers'), join(folder, 'files')];
    mkdirSync(files);
    const [aaa, bbb] = [first, second].map(({ returns }) => priceLines([{ name: 'Close', returns }]));
    writeLines(files, 'AAA.csv', aaa.slice(0, -3));
    writeLines(files, 'B.B.csv', bbb.slice(0, -3));
    writeLines(files, 'notes.txt', ['nothing to see']);
    expect((await succeed('sweep', files, '--out', out, ...flags)).skipped.map(({ name }) => name)).toEqual(['notes']);
    writeLines(files, 'AAA.csv', [aaa[0], ...aaa.slice(-3)]);
    writeLines(files, 'B.B.csv', bbb.with(5, `${bbb[5]}x`));
    const { series, skipped } = await succeed('update', out, files);
    expect(series).toMatchObject([{ series: 'AAA', added: { length: 3 } }]);
    expect(skipped).toEqual([{ name: 'B.B', reason: expect.stringContaining('line 6') }]);
  });
});
