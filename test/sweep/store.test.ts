import { cpSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { tableFromIPC } from 'apache-arrow';
import { beforeAll, describe, expect, test } from 'vitest';
import { estimatesOf, scratchPaths, tablesOf, volsweep } from '../support/product.js';
import { sp500 } from '../support/series.js';

const { InputError, openRun } = volsweep;
const scratch = scratchPaths();

const returns = sp500(500, 330);
const dates = returns.map((_, day) => new Date(Date.UTC(2002, 0, 1 + day)).toISOString().slice(0, 10));
const series = { name: 'index', returns, dates };
const OPTIONS = { models: ['ar0-garch-p1q1', 'ar1-egarch-p1q1'], window: 250, backend: 'cpu', threads: 1 } as const;

const sweep = (out, options = {}, data: object = series) => volsweep.sweep(data, { ...OPTIONS, out, ...options });
const blocksOf = (folder) =>
  readdirSync(join(folder, 'blocks'))
    .sort()
    .map((name) => join(folder, 'blocks', name));
const contentsOf = (folder) =>
  Object.fromEntries(
    readdirSync(folder, { recursive: true, encoding: 'utf8' })
      .filter((name) => statSync(join(folder, name)).isFile())
      .map((name) => [name, readFileSync(join(folder, name), 'base64')]),
  );

const original = scratch('original');
let tables;
beforeAll(async () => {
  tables = tablesOf(await sweep(original));
});

function copyOfRun(name) {
  cpSync(original, scratch(name), { recursive: true });
  return scratch(name);
}

describe('a stored run', () => {
  test('opens with the tables of the same sweep kept in memory', async () => {
    expect(tablesOf(openRun(original))).toEqual(tablesOf(await sweep(undefined)));
  });

  test('has a versioned manifest, and no unfinished files', () => {
    const manifest = JSON.parse(readFileSync(join(original, 'manifest.json'), 'utf8'));
    expect(manifest).toMatchObject({ formatVersion: expect.any(Number), version: volsweep.VERSION });
    expect(Object.keys(contentsOf(original)).filter((name) => !/\.(arrow|json)$/.test(name))).toEqual([]);
  });

  test('is refused if its format is newer', () => {
    const path = join(copyOfRun('newer'), 'manifest.json');
    writeFileSync(path, JSON.stringify({ ...JSON.parse(readFileSync(path, 'utf8')), formatVersion: 999 }));
    expect(() => openRun(scratch('newer'))).toThrow(/format version 999/);
  });

  test('names a damaged block', () => {
    const folder = copyOfRun('damaged');
    truncateSync(blocksOf(folder)[1], 100);
    expect(() => tablesOf(openRun(folder))).toThrow(/00001\.arrow.*damaged/);
  });
});

describe('Apache Arrow', () => {
  const rowsOf = (folder) =>
    blocksOf(folder).flatMap((path) => [...tableFromIPC(readFileSync(path))].map((row) => row.toJSON()));

  test('reads the blocks, with the numbers of the tables', () => {
    const estimate = estimatesOf(tables.params);
    const expected = tables.fits.map(({ model, origin, nobs, status, reason, backend, loglik }, row) => {
      const { mean, variance } = tables.forecasts[row];
      const parameters = { ar1: null, gamma1: null, ...estimate(model, origin) };
      return { series: 'index', model, origin, nobs, status, reason, backend, loglik, mean, variance, ...parameters };
    });
    expect(expected).toHaveLength(2 * 81);
    expect(rowsOf(original)).toMatchObject(expected);
  });

  test('reads nulls for a failed fit, and numbers for undated origins', async () => {
    await sweep(scratch('undated'), { window: 50 }, [...Array(50).fill(0), ...returns.slice(0, 3)]);
    expect(rowsOf(scratch('undated'))[0]).toMatchObject({
      origin: 50,
      status: 'failed',
      reason: expect.stringContaining('constant'),
      loglik: null,
      variance: null,
      omega: null,
    });
  });
});

describe('sweeping into the same folder', () => {
  test('fits only the missing blocks, and ends with the same bytes', async () => {
    const folder = copyOfRun('interrupted');
    const [kept, lost] = blocksOf(folder);
    rmSync(lost);
    const { ino } = statSync(kept);
    expect(() => openRun(folder)).toThrow(/incomplete \(2 of 3 blocks; blocks\/00000-00001.arrow is missing\)/);

    const reports: object[] = [];
    await sweep(folder, { threads: 2, onProgress: (progress) => reports.push(progress) });
    expect([reports[0], reports.at(-1)]).toEqual([
      { done: 2 * (81 - 32), total: 2 * 81 },
      { done: 2 * 81, total: 2 * 81 },
    ]);
    expect(statSync(kept).ino).toBe(ino);
    expect(contentsOf(folder)).toEqual(contentsOf(original));
  });

  test('fits nothing if the run is complete', async () => {
    const reports: object[] = [];
    const run = await sweep(copyOfRun('complete'), { onProgress: (progress) => reports.push(progress) });
    expect(reports).toEqual([{ done: 2 * 81, total: 2 * 81 }]);
    expect(tablesOf(run)).toEqual(tables);
  });

  test.each([
    ['window', { window: 260 }, series, /window was 250 and is now 260/],
    ['kind of window', { expanding: true }, series, /expanding/],
    ['refit interval', { refitEvery: 2 }, series, /refit-every/],
    ['number of starts', { starts: 1 }, series, /starts/],
    ['set of models', { models: ['ar0-garch-p1q1'] }, series, /ar1-egarch-p1q1/],
    ['return', {}, { ...series, returns: returns.with(7, 0.1) }, /data of "index" differs/],
    ['date', {}, { ...series, dates: dates.with(0, '2001-12-31') }, /data of "index" differs/],
    ['length', {}, { ...series, returns: returns.slice(1), dates: dates.slice(1) }, /330 returns before, 329 now/],
    ['name', {}, { ...series, name: 'other' }, /"index".*"other"/],
  ])('refuses another %s, says so, and changes nothing', async (_what, options, data, message) => {
    const before = contentsOf(original);
    const attempt = sweep(original, options, data);
    await expect(attempt).rejects.toThrow(InputError);
    await expect(attempt).rejects.toThrow(message);
    expect(contentsOf(original)).toEqual(before);
  });

  test('refuses a folder that holds something else', async () => {
    mkdirSync(scratch('notes'));
    writeFileSync(scratch('notes', 'mine.txt'), 'keep');
    await expect(sweep(scratch('notes'))).rejects.toThrow(/not empty/);
    expect(readdirSync(scratch('notes'))).toEqual(['mine.txt']);
  });
});
