// The realized spaces from the command line, from simulated bars to the papers' tables.
import { writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { command, scratchPaths, volsweep } from '../support/product.js';
import { simulatedSeries, toCsv } from '../support/realized.js';
import { normalDraws, parseCsv } from '../support/series.js';

const scratch = scratchPaths();
const [bars, daily] = [scratch('bars.csv'), scratch('daily.csv')];
await simulatedSeries(bars, 230);
const draw = normalDraws(9);
const { days } = await volsweep.measures(bars);
const rows = days.map(({ date, close, rv, bv }) => ({ date, close, rv: rv / 1e4, bv: bv / 1e4, news: draw() }));
writeFileSync(daily, toCsv(rows));

async function succeed(...args) {
  const result = await command(args);
  expect(result.status, result.stderr).toBe(0);
  expect(result.stdout).not.toMatch(/NaN|undefined|Infinity/);
  return result;
}

async function printed(...args) {
  const { stdout } = await succeed(...args);
  expect(stdout.split('\n').filter((line) => line.length > 80)).toEqual([]);
  return stdout;
}

const tablesIn = (text) => [...text.matchAll(/Table (\d+)\./g)].map(([, table]) => Number(table));
const SMALL = ['--window', '200', '--threads', '1'];

test("mem32 goes from bars to the paper's tables", async () => {
  const run = scratch('mem');
  expect((await succeed('sweep', bars, '--space', 'mem32', '--out', run, ...SMALL)).stdout).toMatch(
    '992 fits, 0 failed',
  );
  expect(tablesIn(await printed('rank', run, '--table', 'all'))).toEqual([4, 5, 6]);
  expect(tablesIn(await printed('backtest', run, '--table', 'all'))).toEqual([9, 10]);
  expect(tablesIn(await printed('describe', bars))).toEqual([1, 2, 7]);
});

test('hf16 says which units it assumed and which models it left out', async () => {
  const run = scratch('hf');
  const { stderr } = await succeed('sweep', daily, '--space', 'hf16', '--refit-every', '40', '--out', run, ...SMALL);
  expect(stderr).toMatch('rv as decimals squared');
  expect(stderr).toMatch('range-ar8, range-har, range-lhar are left out');
  expect(tablesIn(await printed('backtest', run, '--table', 'all', '--jump-risk', 'skewness'))).toEqual([6, 7, 8]);
});

test("--regressors takes the file's own columns", async () => {
  const run = scratch('own');
  await succeed('sweep', daily, '--space', 'mem32', '--regressors', 'news,jump', '--out', run, ...SMALL);
  const fits = parseCsv((await succeed('export', run, '--table', 'fits', '--origin', rows[200].date)).stdout);
  expect(fits.map(({ model }) => model)).toEqual(['mem', 'mem+jump', 'mem+news', 'mem+jump+news']);
  expect(Object.keys(fits[0])).toEqual(expect.arrayContaining(['shape', 'kappa', 'fic_mse', 'fic_mae']));
});

test('fit prints Newey-West errors for a regression', async () => {
  expect(await printed('fit', bars, '--model', 'lhar-c-j', '--jump-level', '0.99')).toMatch(
    /s\.e\. N-W[^]*leverage_month/,
  );
});

test.each([
  [['fit', bars, '--model', 'har', '--rv-units', 'decimal'], /no effect with intraday data/],
  [['fit', daily, '--model', 'har', '--starts', '2'], /takes no starts/],
  [['fit', daily, '--model', 'range-har'], /no high and low prices/],
  [['fit', daily, '--model', 'mem+absent'], /absent/],
])('a faulty command is refused in one line (%#)', async (args, message) => {
  const { status, stdout, stderr } = await command(args);
  expect([status, stdout, stderr.trimEnd().split('\n')]).toEqual([2, '', [expect.stringMatching(message)]]);
});
