// A sweep of arch85 over 22 stocks: how full the lanes are, what a second thread gains, and the memory.
import { existsSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { BenchError, requireGnuTime, runBench } from './measure.js';
import { describeMachine, formatTable, formatTargets, median, withSpread } from './report.js';
import { requireBuild, timeSweep } from './volsweep.js';

const FILE = fileURLToPath(new URL('../../shared/data/dow22-returns.csv', import.meta.url));
/** So many are swept too, to show how the memory grows. */
const FEW = 4;
const REPEATS = 3;
const TARGETS = { lanePercent: 85, speedUp: 1.85, threadMegabytes: 250 };

async function main() {
  if (process.argv.length > 2) throw new BenchError('Usage: node bench/universe.js');
  if (!existsSync(FILE)) throw new BenchError(`The data file ${FILE} is missing.`);
  requireGnuTime();
  requireBuild();
  const { readSeries } = await import('../dist/src/data/read.js');
  const { meterSweep } = await import('./lanes.js');
  const names = readFileSync(FILE, 'utf8').split('\n')[0].split(',').slice(1);
  const { series } = readSeries(FILE, { columns: names });
  const jobs = [FEW, names.length].flatMap((count) => [1, 2].map((threads) => ({ count, threads, runs: [] })));
  for (let repeat = 1; repeat <= REPEATS; repeat++) {
    console.error(`Timing round ${repeat} of ${REPEATS}`);
    for (const { count, threads, runs } of jobs) {
      const columns = names.slice(0, count).join();
      runs.push(timeSweep(FILE, ['--column', columns, '--threads', String(threads), '--backend', 'cpu']));
    }
  }
  console.error('Counting the lanes');
  const { usedLaneDays, laneDays } = await meterSweep(series, { threads: 2 });

  const figuresOf = (runs, name) => runs.map((run) => run[name]);
  const rows = jobs.map(({ count, threads, runs }) => [
    ...[count, threads, runs[0].fits].map(String),
    ...['cpuSeconds', 'wallSeconds'].map((name) => withSpread(figuresOf(runs, name), 1)),
    withSpread(figuresOf(runs, 'peakMegabytes'), 0),
  ]);
  const [one, two] = jobs.slice(-2).map(({ runs }) => figuresOf(runs, 'wallSeconds'));
  const perThread = jobs.map(({ runs, threads }) => Math.max(...figuresOf(runs, 'peakMegabytes')) / threads);
  console.log(`${describeMachine()}\nWhole processes: median (range) of ${REPEATS} runs.\n`);
  console.log(`${formatTable(['Series', 'Threads', 'Fits', 'CPU s', 'Wall s', 'Peak MB'], rows)}\n`);
  console.log(
    formatTargets([
      ['Lanes that do useful work, %', (100 * usedLaneDays) / laneDays, 1, '>=', TARGETS.lanePercent],
      ['Wall time, 1 thread over 2', median(one.map((wall, at) => wall / two[at])), 2, '>=', TARGETS.speedUp],
      ['Peak memory a thread, MB', Math.max(...perThread), 0, '<', TARGETS.threadMegabytes],
    ]),
  );
}

await runBench(main);
