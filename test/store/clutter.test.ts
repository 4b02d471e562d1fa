import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { oneSeries, priceLines, run, writeLines } from '../support/overnight.js';
import { scratchPaths, volsweep } from '../support/product.js';

const scratch = scratchPaths();
const CLUTTER = ['.DS_Store', '._a.csv', '.gitkeep', 'Thumbs.db', 'Desktop.ini', 'Icon\r', '~$a.xlsx'];

function cluttered(name, ...others) {
  mkdirSync(scratch(name, 'lost+found'), { recursive: true });
  for (const file of [...CLUTTER, ...others]) writeFileSync(scratch(name, file), 'x');
  return scratch(name);
}

const tickers = cluttered('tickers');
for (const name of ['a', 'b']) writeLines(tickers, `${name}.csv`, priceLines([oneSeries(110)]));
const sweepInto = (out) => run('sweep', tickers, '--model', 'ar0-garch-p1q1', '--window', 100, '--out', out, '--json');

test("the system's own files are no series, do not fill a folder, and stay", async () => {
  const out = cluttered('run');
  const { status, stdout } = await sweepInto(out);
  expect(status).toBe(0);
  expect(JSON.parse(stdout).skipped ?? []).toEqual([]);
  expect(new Set([...volsweep.openRun(out).table('fits')].map(({ series }) => series))).toEqual(new Set(['a', 'b']));
  expect(readdirSync(out)).toEqual(expect.arrayContaining(CLUTTER));
});

test("a user's hidden file still keeps a run out", async () => {
  expect(await sweepInto(cluttered('taken', '.env'))).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('is not empty and is not a run'),
  });
});
