// Times the whole processes of the selector beside the sweep whose run they read, and the sweep of a large grid.
import { existsSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { BenchError, requireGnuTime, withScratchFolder, runBench } from './measure.js';
import { describeMachine, formatTable, formatTargets, median, withSpread } from './report.js';
import { readReturns, timeCommand, timeSweep } from './volsweep.js';

const USAGE = 'Usage: node bench/selector.js [FILE]';
const DEFAULT_FILE = fileURLToPath(new URL('../../shared/data/sp500-1993-2000.csv', import.meta.url));
/** The default of `sweep`. */
const WINDOW = 500;
const REPEATS = 3;
const TARGETS = { rank: 1, study: 3, peakMegabytes: 1000 };

/** 1,000 models. */
const GRID = {
  means: ['zero', 0, 1, 2, 3],
  families: ['garch', 'gjr', 'egarch', 'aparch', 'igarch'],
  p: [0, 1, 2, 3, 4],
  q: [1, 2],
  errors: ['normal', 't', 'ged', 'skewt'],
};
const GRID_ORIGINS = 250;

const timeRound = (file) =>
  withScratchFolder((folder) => {
    const run = join(folder, 'run');
    return {
      sweep: timeCommand(['sweep', file, '--out', run, '--backend', 'cpu', '--threads', '1']),
      rank: timeCommand(['rank', run]),
      study: timeCommand(['rank', run, '--table', 'all']),
    };
  });

const timeGrid = (returns) =>
  withScratchFolder((folder) => {
    const [file, space] = [join(folder, 'returns.csv'), join(folder, 'grid.json')];
    writeFileSync(file, `return\n${returns.slice(1 - WINDOW - GRID_ORIGINS).join('\n')}\n`);
    writeFileSync(space, JSON.stringify(GRID));
    return timeSweep(file, ['--space', space, '--backend', 'cpu', '--threads', '2']);
  });

const timingRow = (label, runs) => [
  label,
  ...Object.entries({ cpuSeconds: 2, wallSeconds: 2, peakMegabytes: 0 }).map(([name, decimals]) =>
    withSpread(
      runs.map((run) => run[name]),
      decimals,
    ),
  ),
];

function targetRows(rounds, grid) {
  const overSweep = (name) => median(rounds.map((round) => round[name].cpuSeconds / round.sweep.cpuSeconds));
  return [
    ['CPU, rank over sweep', overSweep('rank'), 2, '<', TARGETS.rank],
    ['CPU, rank --table all over sweep', overSweep('study'), 2, '<', TARGETS.study],
    ['Peak memory of the grid, MB', grid.peakMegabytes, 0, '<', TARGETS.peakMegabytes],
  ];
}

async function main() {
  const [file = DEFAULT_FILE, ...others] = process.argv.slice(2);
  if (others.length > 0 || file.startsWith('-')) throw new BenchError(`Give one file at most.\n${USAGE}`);
  if (!existsSync(file)) throw new BenchError(`The data file ${file} is missing; name another.\n${USAGE}`);
  requireGnuTime();
  const returns = await readReturns(file);
  const needed = WINDOW + GRID_ORIGINS - 1;
  if (returns.length < needed) throw new BenchError(`The file needs at least ${needed} returns.`);

  const rounds = Array.from({ length: REPEATS }, (_, round) => {
    console.error(`Timing arch85, round ${round + 1} of ${REPEATS}`);
    return timeRound(file);
  });
  console.error('Timing the grid, which takes minutes');
  const grid = timeGrid(returns);

  const labels = { sweep: 'sweep of arch85, 1 thread', rank: 'rank', study: 'rank --table all' };
  const timings = formatTable(
    ['Command', 'CPU s', 'Wall s', 'Peak MB'],
    [
      ...Object.entries(labels).map(([name, label]) =>
        timingRow(
          label,
          rounds.map((round) => round[name]),
        ),
      ),
      timingRow('sweep of the grid, 2 threads', [grid]),
    ],
  );
  console.log(`${basename(file)}: ${returns.length} returns, window ${WINDOW}\n${describeMachine()}`);
  console.log(`Whole processes. arch85: median (range) of ${REPEATS} runs.`);
  console.log(`The grid: one run of ${grid.fits} fits, of which ${grid.failed} failed.\n\n${timings}\n`);
  console.log(formatTargets(targetRows(rounds, grid)));
}

await runBench(main);
