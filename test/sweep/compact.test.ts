// A compact run has the numbers of a full one to about seven digits, in a fraction of the space.
import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { emptyBlock } from '../../dist/src/store/block.js';
import { CompactFile, encodeCompact } from '../../dist/src/store/compact.js';
import { run, SPACES, tablesOf, writeLines } from '../support/overnight.js';
import { scratchPaths, volsweep } from '../support/product.js';
import { rowsOf, sweepQuietly } from '../support/realized.js';
import { sp500 } from '../support/series.js';

const scratch = scratchPaths();
/** Half of the last of 24 bits. */
const ROUNDING = 2 ** -25;

test('any number comes back within its rounding, and any text as it was', () => {
  const number = fc.oneof(
    fc.double({ min: 1e-300, max: 1e300, noNaN: true }),
    fc.double({ min: -1e300, max: -1e-300, noNaN: true }),
    fc.double({ min: 0.9991, max: 1, noNaN: true }),
    fc.constantFrom(NaN, NaN, 0, 0, 1 - 1e-6),
  );
  const rows = fc.array(fc.tuple(number, fc.option(fc.constantFrom('a\n"b"', '', 'é'))), {
    minLength: 24,
    maxLength: 24,
  });
  fc.assert(
    fc.property(rows, fc.constantFrom(1, 3, 24), (cells, models) => {
      const block = emptyBlock({ firstOrigin: 0, origins: 24 / models }, models, ['beta1']);
      cells.forEach(([value, text], row) => ([block.parameters.get('beta1')[row], block.reason[row]] = [value, text]));
      const file = new CompactFile(encodeCompact(block));
      expect(file.texts('reason')).toEqual(block.reason);
      file.numbers('beta1').forEach((value, row) => {
        const [given] = cells[row];
        const size = given > 0.999 && given < 1 ? 1 - given + 1e-8 : Math.abs(given);
        if (Number.isNaN(given)) expect(value).toBeNaN();
        else expect(Math.abs(value - given)).toBeLessThanOrEqual(ROUNDING * size);
      });
    }),
    { seed: 18 },
  );
});

test('a run of risk takes under 40 bytes a fit, and gives the same answers', async () => {
  const [out, returns, options] = [scratch('risk'), sp500(1500, 700), { space: 'risk' }];
  const [small, full] = [
    await sweepQuietly(returns, { ...options, out, compact: true }),
    await sweepQuietly(returns, options),
  ];
  const sizes = readdirSync(out, { recursive: true }).map((name) => statSync(join(out, name)));
  expect(sizes.reduce((total, file) => total + (file.isFile() ? file.size : 0), 0) / full.summary().fits).toBeLessThan(
    40,
  );
  const texts = (stored) =>
    rowsOf(stored, 'fits').map(({ status, reason, warning, backend }) => [status, reason, warning, backend]);
  expect(texts(small)).toEqual(texts(full));
  expect(small.summary()).toEqual(volsweep.openRun(out).summary());
  for (const filter of [{ tail: 'fhs' }, { strategies: ['avg-bic'] }]) {
    const [rounded, exact] = [small, full].map((stored) => rowsOf(stored, 'risk', filter));
    expect(Math.max(...exact.map((row, at) => Math.abs(rounded[at].var / row.var - 1)))).toBeLessThan(1e-4);
  }
});

test.each(['arch85', 'mem32', 'hf16'])(
  'a compact run of %s is updated and mended to the bytes of one sweep',
  async (space) => {
    const { lines, window, flags } = await SPACES[space](scratch());
    const [grown, whole] = [scratch(`${space}-grown`), scratch(`${space}-whole`)];
    const sweep = (out, rows, ...more) =>
      run('sweep', writeLines(scratch(), `${space}.csv`, rows), '--out', out, '--window', window, ...flags, ...more);
    await sweep(grown, lines.slice(0, -9), '--compact');
    expect((await sweep(grown, lines.slice(0, -9))).stderr).toContain('compact was true and is now false');
    await sweep(whole, lines, '--compact');
    const first = 'blocks/00000-00000.bin';
    writeFileSync(join(grown, first), readFileSync(join(grown, first)).subarray(0, -1));
    expect((await run('rank', grown)).stderr).toContain('00000-00000.bin is damaged');
    expect((await run('update', grown, scratch(`${space}.csv`))).status).toBe(0);
    expect(tablesOf(grown) === tablesOf(whole)).toBe(true);
    expect(JSON.parse(readFileSync(join(grown, 'manifest.json'), 'utf8')).formatVersion).toBe(2);
  },
);

test('a multivariate run cannot be compact', async () => {
  const { series } = volsweep.simulateAssets({ days: 300 });
  await expect(sweepQuietly(series, { models: ['eqma-50'], window: 260, compact: true })).rejects.toThrow(
    'cannot be compact',
  );
});
