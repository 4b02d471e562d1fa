// Whether a night's cost grows with the history, and the memory and disk of a large universe. The data is simulated.
import { mkdirSync, mkdtempSync, readdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { BenchError, requireGnuTime, runBench } from './measure.js';
import { describeMachine, formatTable, formatTargets, median } from './report.js';
import { requireBuild, timeCommand } from './volsweep.js';

const USAGE = 'Usage: node bench/nightly.js [--only history|universe] [--series N]';
const DAYS = 2500;
/** Ten times as many, to the next that ends at the same place in a block. */
const LONG_DAYS = 25_028;
/** A block's worth, as a night costs more the further it is into its block. */
const NIGHTS = 32;
const TARGETS = { growth: 2, megabytes: 1000, bytes: 40 };

const dayOf = (row) => new Date(Date.UTC(1950, 0, 1 + row)).toISOString().slice(0, 10);

function simulated(volsweep, seed, days) {
  const { returns } = volsweep.simulate({ model: 'ar0-gjr-p1q1-t', days, seed });
  return { name: `T${seed}`, returns, dates: Array.from(returns, (_, row) => dayOf(row)) };
}

const part = ({ name, returns, dates }, first, stop) => ({
  name,
  returns: returns.slice(first, stop),
  dates: dates.slice(first, stop),
});

async function cpuSecondsOf(action) {
  const before = process.cpuUsage();
  await action();
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 1e6;
}

/** In one process, so that start-up, which a universe pays once, hides nothing. Both histories end in the same days. */
async function timeHistories(volsweep, folder) {
  const [series, options] = [simulated(volsweep, 1, LONG_DAYS + NIGHTS), { backend: 'cpu', onNotice() {} }];
  const [rows, targets] = [[], []];
  for (const [command, own] of Object.entries({ sweep: { space: 'risk' }, risk: {} })) {
    const runs = [DAYS, LONG_DAYS].map((days) => ({ days, out: join(folder, `${command}-${days}`), seconds: [] }));
    for (const { days, out } of runs) {
      console.error(`Making a run of ${days} days by ${command}`);
      await volsweep[command](part(series, LONG_DAYS - days, LONG_DAYS), { ...options, ...own, out });
    }
    for (let stop = LONG_DAYS + 1; stop <= LONG_DAYS + NIGHTS; stop++)
      for (const { out, seconds } of runs)
        seconds.push(
          await cpuSecondsOf(() => volsweep.update(out, part(series, stop - 5, stop), { ...options, threads: 1 })),
        );
    const means = runs.map(({ seconds }) => seconds.reduce((total, night) => total + night) / NIGHTS);
    runs.forEach(({ days, seconds }, at) =>
      rows.push([
        command,
        String(days),
        ...[means[at], median(seconds), Math.max(...seconds)].map((one) => one.toFixed(3)),
      ]),
    );
    targets.push([`A night's CPU at ten times the history, ${command}`, means[1] / means[0], 2, '<', TARGETS.growth]);
  }
  console.log(`CPU seconds of ${NIGHTS} nightly updates of one series, in the space risk\n`);
  console.log(`${formatTable(['Made by', 'Days', 'Mean', 'Median', 'Most'], rows)}\n`);
  return targets;
}

/** What the files hold, and what the disk gives them. */
const bytesIn = (folder) =>
  readdirSync(folder, { recursive: true })
    .map((name) => statSync(join(folder, name)))
    .reduce(([held, taken], { size, blocks }) => [held + size, taken + 512 * blocks], [0, 0]);

function timeUniverse(volsweep, folder, count) {
  const [files, out] = [join(folder, 'tickers'), join(folder, 'universe')];
  mkdirSync(files);
  const write = (days) => {
    for (let seed = 1; seed <= count; seed++) {
      const { name, returns, dates } = simulated(volsweep, seed, DAYS + 1);
      const lines = dates.slice(0, days).map((date, row) => `${date},${returns[row]}`);
      writeFileSync(join(files, `${name}.csv`), `date,return\n${lines.join('\n')}\n`);
    }
  };
  const runs = {};
  const time = (...words) => {
    console.error(`Timing ${words[0]} of ${count} series`);
    return (runs[words[0]] = timeCommand([...words, '--json']));
  };
  write(DAYS);
  const { fits } = JSON.parse(
    time('sweep', files, '--out', out, '--space', 'risk', '--compact', '--backend', 'cpu').stdout,
  );
  const [held, taken] = bytesIn(out).map((bytes) => bytes / fits);
  write(DAYS + 1);
  const { series } = JSON.parse(time('update', out, files, '--backend', 'cpu').stdout);
  if (series.filter(({ added }) => added.length === 1).length !== count)
    throw new BenchError(`The update did not add one day to each of ${count} series.`);
  time('rank', out);
  time('report', out);
  const rows = Object.entries(runs).map(([name, run]) => [
    name,
    run.cpuSeconds.toFixed(0),
    run.peakMegabytes.toFixed(0),
  ]);
  console.log(`${count} series of ${DAYS} days in the space risk, compact: ${fits} fits\n`);
  console.log(`${formatTable(['Command', 'CPU s', 'Peak MB'], rows)}\n`);
  const peak = Math.max(...Object.values(runs).map(({ peakMegabytes }) => peakMegabytes));
  return [
    [`Peak memory of ${count} series, MB`, peak, 0, '<', TARGETS.megabytes],
    ['Bytes a fit, all files', held, 1, '<', TARGETS.bytes],
    ["Bytes a fit, in the disk's own blocks", taken, 1, '<', TARGETS.bytes],
  ];
}

function readOptions() {
  try {
    const { only, series = '500' } = parseArgs({
      options: { only: { type: 'string' }, series: { type: 'string' } },
    }).values;
    if ([undefined, 'history', 'universe'].includes(only) && /^[1-9]\d*$/.test(series))
      return { only, count: Number(series) };
  } catch {
    // The usage says what is right.
  }
  throw new BenchError(USAGE);
}

async function main() {
  const { only, count } = readOptions();
  requireBuild();
  requireGnuTime();
  const volsweep = await import('../dist/src/index.js');
  const folder = mkdtempSync(join(tmpdir(), 'volsweep-bench-'));
  console.log(`${describeMachine()}\n`);
  try {
    const history = only === 'universe' ? [] : await timeHistories(volsweep, folder);
    console.log(formatTargets([...history, ...(only === 'history' ? [] : timeUniverse(volsweep, folder, count))]));
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

await runBench(main);
