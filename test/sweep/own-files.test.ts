// A run's folder may hold its user's files, under any name.
import { copyFileSync, existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratchPaths, volsweep } from '../support/product.js';
import { sweepQuietly } from '../support/realized.js';
import { sp500 } from '../support/series.js';

const scratch = scratchPaths();
const options = { models: ['ar0-garch-p1q1'], window: 100 };
const dated = (returns) => ({
  returns,
  dates: returns.map((_, day) => new Date(Date.UTC(2020, 0, 1 + day)).toISOString().slice(0, 10)),
});
const NAMES = [
  '20250101-20250630.json',
  '20250101-20250630.arrow',
  '00000-00002.json',
  '00000-00002.arrow',
  '00000-00009.arrow',
  '00007-00000.json',
  '00000-0123456789ab.arrow',
  '.notes.partial',
  '.notes.txt.12.partial',
];

test('resuming and updating leave every file of the user', async () => {
  const out = scratch('kept');
  await sweepQuietly(dated(sp500(0, 140)), { ...options, out });
  const paths = ['.', 'data', 'blocks', 'checks', 'params', 'published'].flatMap((folder) => {
    mkdirSync(join(out, folder, '00000-00077.arrow'), { recursive: true });
    return NAMES.map((name) => join(out, folder, name));
  });
  for (const path of paths) writeFileSync(path, path);
  const copies = [
    [
      join(
        out,
        'data',
        readdirSync(join(out, 'data')).find((name) => !NAMES.includes(name) && name.length > 20),
      ),
      'data/00000-aaaaaaaaaaaa.arrow',
    ],
    [join(out, 'blocks/00000-00000.arrow'), 'blocks/00000-20250101.arrow'],
    [join(out, 'checks/00000-00000.json'), 'checks/00000-20250101.json'],
  ].map(([source, name]) => (copyFileSync(source, join(out, name)), join(out, name)));

  await sweepQuietly(dated(sp500(0, 140)), { ...options, out });
  await volsweep.update(out, dated(sp500(0, 141)), { threads: 1 });
  expect(paths.map((path) => readFileSync(path, 'utf8'))).toEqual(paths);
  expect(copies.filter((path) => !existsSync(path))).toEqual([]);
});

test("a run's own outgrown and half-written files go", async () => {
  const [out, whole] = [scratch('pruned'), dated(sp500(0, 165))];
  await sweepQuietly(whole, { ...options, out });
  writeFileSync(join(out, 'blocks/.00000-00001.arrow.77.partial'), '');
  writeFileSync(join(out, '.manifest.json.77.partial'), '');
  expect(readdirSync(join(out, 'blocks'))).toContain('00000-00002.arrow');
  const shorter = { returns: whole.returns.toSpliced(150, 5), dates: whole.dates.toSpliced(150, 5) };
  await volsweep.update(out, shorter, { threads: 1, revise: true });
  expect(readdirSync(out).sort()).toEqual(['blocks', 'checks', 'data', 'manifest.json', 'published']);
  expect(readdirSync(join(out, 'blocks'))).toEqual(['00000-00000.arrow', '00000-00001.arrow']);
  expect(readdirSync(join(out, 'checks'))).toHaveLength(2);
  expect(readdirSync(join(out, 'data'))).toHaveLength(1);
});

test("a folder with only a user's partial file is not taken for empty", async () => {
  mkdirSync(scratch('taken'));
  writeFileSync(scratch('taken', '.download.partial'), 'mine');
  await expect(sweepQuietly(sp500(0, 101), { ...options, out: scratch('taken') })).rejects.toThrow('is not empty');
});
