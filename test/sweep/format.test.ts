// Runs stored by a release, from simulated data. They must open in every later one, so they are never made again.
import { createHash } from 'node:crypto';
import { cpSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { RunStore } from '../../dist/src/store/store.js';
import { sampleFormOf } from '../../dist/src/models/prepare.js';
import { scratchPaths, volsweep } from '../support/product.js';
import { rowsOf, sweepQuietly } from '../support/realized.js';

const pathOf = (name) => fileURLToPath(new URL(`../fixtures/format-1/${name}`, import.meta.url));
const scratch = scratchPaths();
const recorded = JSON.parse(readFileSync(pathOf('tables.json'), 'utf8'));

test.each(['arch85', 'mem32', 'hf16', 'multi63'])('a run of %s in format 1 opens whole', (space) => {
  const run = volsweep.openRun(pathOf(space));
  for (const [name, { columns, sha256 }] of Object.entries(recorded[space])) {
    // A regression's variance has since been corrected, and what was stored is its plain one.
    const stored = [...run.table(name)].map((row) => ({ ...row, variance: row.plain_variance ?? row.variance }));
    const cells = stored.map((row) => columns.map((column) => row[column]));
    expect(createHash('sha256').update(JSON.stringify(cells)).digest('hex'), name).toBe(sha256);
  }
  const options = { arch85: { horizon: 5 }, multi63: { weights: 'random' } }[space];
  expect(volsweep.forecast(run, options).series[0].forecasts[0].variance).toBeGreaterThan(0);
});

/** A stored run's data, with its first days repeated as new ones and a crash on the last. */
function extended(space, more) {
  const grow = (values) => [...values, ...values.slice(0, more)];
  const store = RunStore.open(pathOf(space));
  return sampleFormOf(store.settings)
    .seriesIn(store.readSeries(0), store.settings)
    .map(({ name, returns, dates, columns = {} }) => ({
      name,
      returns: grow(returns).with(-1, -20),
      dates: dates && [...dates, ...Array.from({ length: more }, (_, day) => `2099-01-${10 + day}`)],
      columns: Object.fromEntries(Object.entries(columns).map(([key, values]) => [key, grow(values)])),
    }));
}

test.each(['arch85', 'mem32', 'hf16', 'multi63'])('a run of %s in format 1 takes an update', async (space) => {
  cpSync(pathOf(space), scratch(space), { recursive: true });
  const [updated] = (await volsweep.update(scratch(space), extended(space, 2), { threads: 1, onNotice() {} })).series;
  expect(updated.checked.map(({ day, published }) => [day, published])).toEqual(
    updated.added.map((day) => [day, false]),
  );
  expect(updated.added).toHaveLength(2);
  expect(updated.violations.filter(({ day }) => day === updated.origin)).toHaveLength(2);
  expect(rowsOf(volsweep.openRun(scratch(space)), 'published').map((row) => row.var)).toEqual(
    updated.risk.map((risk) => risk.var),
  );
});

test('the regressions of a run in format 1 are scaled as those of a new run are', async () => {
  const old = volsweep.openRun(pathOf('hf16'));
  const [models, { window }] = [['har-c-j', 'range-har'], old.settings];
  const { name, returns, dates, columns } = RunStore.open(pathOf('hf16')).readSeries(0);
  const fresh = rowsOf(await sweepQuietly({ name, returns, dates, columns }, { models, window }), 'forecasts');
  const rows = rowsOf(old, 'forecasts', { models });
  expect(rows).toHaveLength(2 * (returns.length - window + 1));
  rows.forEach((row, at) => {
    for (const column of ['variance', 'rv_forecast']) expect(row[column] / fresh[at][column]).toBeCloseTo(1, 12);
    expect(row.variance).not.toBe(row.plain_variance);
  });
});
