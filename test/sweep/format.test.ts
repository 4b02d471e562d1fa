// Runs stored by a release, from simulated data. They must open in every later one, so they are never made again.
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { volsweep } from '../support/product.js';

const pathOf = (name) => fileURLToPath(new URL(`../fixtures/format-1/${name}`, import.meta.url));
const recorded = JSON.parse(readFileSync(pathOf('tables.json'), 'utf8'));

test.each(['arch85', 'mem32', 'hf16', 'multi63'])('a run of %s in format 1 opens whole', (space) => {
  const run = volsweep.openRun(pathOf(space));
  for (const [name, { columns, sha256 }] of Object.entries(recorded[space])) {
    const cells = [...run.table(name)].map((row) => columns.map((column) => row[column]));
    expect(createHash('sha256').update(JSON.stringify(cells)).digest('hex'), name).toBe(sha256);
  }
  const options = { arch85: { horizon: 5 }, multi63: { weights: 'random' } }[space];
  expect(volsweep.forecast(run, options).series[0].forecasts[0].variance).toBeGreaterThan(0);
});
