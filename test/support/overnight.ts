// Small runs of each space, and ways to compare runs, for the tests of resuming, updating and the cluster.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { CLI, volsweep } from './product.js';

const { measures, openRun, simulate, simulateAssets, simulateBars } = volsweep;

/** Starts the command. `ended` gives its status and output, and `logs` waits for some text on standard error. */
export function start(...words) {
  const child = spawn(process.execPath, [CLI, ...words.map(String)], { stdio: ['ignore', 'pipe', 'pipe'] });
  const output = { stdout: '', stderr: '' };
  for (const stream of ['stdout', 'stderr']) child[stream].on('data', (chunk) => (output[stream] += chunk));
  const ended = once(child, 'close').then(([status]) => ({ status, ...output }));
  const logs = async (pattern) => {
    while (!pattern.test(output.stderr)) {
      if (await Promise.race([once(child.stderr, 'data').then(() => false), ended])) return pattern.test(output.stderr);
    }
    return true;
  };
  return { child, ended, logs };
}

export const run = (...words) => start(...words).ended;

/** Every table, as text in full precision. */
export function tablesOf(folder) {
  const stored = openRun(folder);
  return ['fits', 'params', 'forecasts'].map((name) => JSON.stringify([...stored.table(name)])).join('\n');
}

const dayOf = (row) => new Date(Date.UTC(2020, 0, 1 + row)).toISOString().slice(0, 10);

/** CSV lines of dated prices, header first. */
export function priceLines(series) {
  const prices = series.map(() => 100);
  const rows = series[0].returns.map((_, row) =>
    [dayOf(row), ...series.map(({ returns }, at) => (prices[at] *= Math.exp(returns[row] / 100)).toFixed(6))].join(),
  );
  return [['date', ...series.map(({ name }) => name)].join(), ...rows];
}

export const oneSeries = (days, name = 'close', seed = 1) => ({ name, returns: simulate({ days, seed }).returns });

export function writeLines(folder, name, lines) {
  writeFileSync(join(folder, name), `${lines.join('\n')}\n`);
  return join(folder, name);
}

async function measureLines(folder, days) {
  const bars = [...simulateBars({ days, interval: 10, jumpRate: 0.5 })];
  const file = writeLines(folder, 'bars.csv', [
    Object.keys(bars[0]).join(),
    ...bars.map((bar) => Object.values(bar).join()),
  ]);
  const { columns, days: rows } = await measures(file);
  return [columns.join(), ...rows.map((row) => columns.map((name) => row[name]).join())];
}

/** For each space: a file's lines, the flags of its sweep, and its window. */
export const SPACES = {
  arch85: async () => ({
    lines: priceLines([oneSeries(171)]),
    window: 100,
    flags: ['--model', 'ar0-garch-p1q1,ar1-garch-p1q1,ar1-egarch-p1q1'],
  }),
  mem32: async (folder) => ({
    lines: await measureLines(folder, 171),
    window: 100,
    flags: ['--space', 'mem32', '--refit-every', 2],
  }),
  hf16: async (folder) => ({
    lines: await measureLines(folder, 171),
    window: 100,
    flags: ['--model', 'har,lhar-c-j,range-har,arji,beta-t-garch', '--expanding', '--refit-every', 2],
  }),
  multi63: async () => ({
    lines: priceLines(simulateAssets({ days: 331 }).series),
    window: 260,
    flags: [
      '--model',
      'eqma-50,gewma-p1q1-0.94,dcc-p1q1,ogarch-p1q1,dp-p1q1,hrs-p1q1',
      '--expanding',
      '--refit-every',
      5,
    ],
  }),
};
