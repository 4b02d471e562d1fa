import { mkdirSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { readUniverse } from '../../dist/src/cli/universe.js';
import { continuationOf, sweep, update } from '../../dist/src/index.js';
import { oneSeries, priceLines, tablesOf, writeLines } from '../support/overnight.js';

const folder = mkdtempSync(join(tmpdir(), 'volsweep-'));
afterAll(() => rmSync(folder, { recursive: true }));

const rows = priceLines([oneSeries(104)]).slice(1);
const halved = rows.map((row) => row.replace(/[\d.]+$/, (price) => String(price / 2)));
let count = 0;
const fileOf = (header, lines) => writeLines(folder, `${count++}.csv`, [`date,${header}`, ...lines]);

/** A run of all but the last two rows. */
async function begin(header, lines = rows) {
  const out = join(folder, `run${count++}`);
  const { series } = await readUniverse({ file: fileOf(header, lines.slice(0, -2)) }, {});
  return { out, run: await sweep(series, { out, window: 100, models: ['ar0-garch-p1q1'], threads: 1 }) };
}

async function add(out, file) {
  const notices = [];
  const { series } = await readUniverse({ file }, continuationOf(out));
  const result = await update(out, series, { threads: 1, onNotice: ({ message }) => notices.push(message) });
  return { ...result.series[0], notices };
}

test('a rescaling with no new day is kept for the next new price', async () => {
  const { out } = await begin('close');
  const before = tablesOf(out);
  await expect(add(out, fileOf('close', [halved[101]]))).rejects.toThrow('not the stored price');
  expect((await add(out, fileOf('close', [rows[101]]))).added).toEqual([]);
  expect((await add(out, fileOf('close', halved.slice(0, -2)))).added).toEqual([]);
  expect(tablesOf(out)).toBe(before);
  expect((await add(out, fileOf('close', [halved[102]]))).added).toHaveLength(1);
  expect((await add(out, fileOf('close', rows))).revisedFrom).toBeNull();
});

test('another ticker is refused, and a wild return gets a warning', async () => {
  const { out } = await begin('AAA');
  await expect(add(out, fileOf('BBB', [rows[102]]))).rejects.toThrow('no series "AAA"');
  expect((await add(out, fileOf('close', [halved[102]]))).notices.join()).toContain('typical size');
});

test('a few prices are not taken for returns, nor the reverse', async () => {
  const returns = rows.map((row, at) => `${row.slice(0, 10)},${oneSeries(104).returns[at]}`);
  await expect(add((await begin('return', returns)).out, fileOf('close', [rows[102]]))).rejects.toThrow('--input');
  await expect(add((await begin('close')).out, fileOf('return', [`${rows[102].slice(0, 10)},0.4`]))).rejects.toThrow(
    '--input',
  );
});

test('a folder loses no first day, and may not have a series twice', async () => {
  const [{ out }, files] = [await begin('close'), join(folder, 'files')];
  mkdirSync(files);
  writeLines(files, 'AAA.csv', ['date,close', ...rows.slice(-2)]);
  expect((await add(out, files)).added).toHaveLength(2);
  writeLines(files, 'AAA.txt', ['date,close', ...halved.slice(-2)]);
  await expect(add((await begin('AAA')).out, files)).rejects.toThrow('two series');
});

test('a damaged manifest leaves no lock', async () => {
  const { out, run } = await begin('close');
  writeLines(out, 'manifest.json', ['{']);
  await expect(update(run, [1])).rejects.toThrow();
  expect(readdirSync(out).filter((name) => name.startsWith('.lock'))).toEqual([]);
});
