// Alerts that could not be passed on, and files that a slip would replace.
import { closeSync, existsSync, openSync, readFileSync, writeFileSync } from 'node:fs';
import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { CLI, command, scratchPaths, volsweep } from '../support/product.js';
import { sp500 } from '../support/series.js';

const scratch = scratchPaths();
const returns = [...sp500(0, 510), -9];
const begin = (out) => volsweep.sweep(returns.slice(0, -1), { out, models: ['ar0-garch-p1q1'], backend: 'cpu' });

test('a violation is reported until onResult has taken it and a later night has come', async () => {
  const out = scratch('library');
  await begin(out);
  const onResult = () => Promise.reject(new Error('no mail'));
  await expect(volsweep.update(out, returns, { onResult })).rejects.toThrow('no mail');
  expect((await volsweep.update(out, returns)).series[0].violations).toHaveLength(2);
  expect((await volsweep.update(out, returns)).series[0].violations).toHaveLength(2);
  expect((await volsweep.update(out, [...returns, 0.1])).series[0].violations).toEqual([]);
});

test.runIf(existsSync('/dev/full'))('a violation is reported again if the output could not be written', async () => {
  const [out, file, full] = [scratch('command'), scratch('returns.csv'), openSync('/dev/full', 'w')];
  await begin(out);
  writeFileSync(file, ['return', ...returns].join('\n'));
  expect(spawnSync(process.execPath, [CLI, 'update', out, file], { stdio: ['ignore', full, 'ignore'] }).status).toBe(1);
  closeSync(full);
  expect(JSON.parse((await command(['update', out, file, '--json'])).stdout).series[0].violations).toHaveLength(2);
});

test('a report never replaces a file that is no page', async () => {
  const [out, manifest] = [scratch('report'), scratch('report', 'manifest.json')];
  await begin(out);
  const before = readFileSync(manifest, 'utf8');
  expect((await command(['report', out, '--out', manifest])).stderr).toContain('is no web page');
  expect(readFileSync(manifest, 'utf8')).toBe(before);
});

test('counts of shares are refused as weights', async () => {
  writeFileSync(scratch('shares.csv'), 'ticker,shares\nibm,300\nko,1200\n');
  await expect(async () => volsweep.readWeights(scratch('shares.csv'))).rejects.toThrow('counts shares');
});
