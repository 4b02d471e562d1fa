// Times the whole process of `measures` on a file of bars, beside a daily sweep of arch85.
import { existsSync } from 'node:fs';
import { basename } from 'node:path';
import { fileURLToPath } from 'node:url';
import { BenchError, measure, requireGnuTime, runBench } from './measure.js';
import { describeMachine, formatTable, formatTargets, median, withSpread } from './report.js';
import { timeSweep } from './volsweep.js';

const USAGE = 'Usage: node bench/measures.js [BARS [DAILY]]';
const pathOf = (relative) => fileURLToPath(new URL(relative, import.meta.url));
const COMMAND = pathOf('../dist/cli.js');
const DEFAULT_BARS = pathOf('../../shared/data/btcusdt-5min.csv.gz');
const DEFAULT_DAILY = pathOf('../../shared/data/sp500-1993-2000.csv');
const REPEATS = 5;
const TARGET_RATIO = 1;

const cpuSeconds = (run) => run.cpuSeconds;
const wallSeconds = (run) => run.wallSeconds;
const peakMegabytes = (run) => run.peakMegabytes;

const timingRow = (label, runs) => [
  label,
  withSpread(runs.map(cpuSeconds), 2),
  withSpread(runs.map(wallSeconds), 2),
  withSpread(runs.map(peakMegabytes), 0),
];

function main() {
  const [bars = DEFAULT_BARS, daily = DEFAULT_DAILY, ...surplus] = process.argv.slice(2);
  if (surplus.length > 0) throw new BenchError(`Give two files at most.\n${USAGE}`);
  const missing = [bars, daily].find((file) => !existsSync(file));
  if (missing) throw new BenchError(`The data file ${missing} is missing; name another.\n${USAGE}`);
  if (!existsSync(COMMAND)) throw new BenchError('dist/cli.js is missing. Build it with: npm run build');
  requireGnuTime();

  const readings = [];
  const sweeps = [];
  // Alternating them spreads any drift in the machine's speed over both.
  for (let repeat = 1; repeat <= REPEATS; repeat++) {
    console.error(`Timing round ${repeat} of ${REPEATS}`);
    readings.push(measure(process.execPath, [COMMAND, 'measures', bars, '--json']));
    sweeps.push(timeSweep(daily, ['--threads', '1', '--backend', 'cpu']));
  }

  const timings = formatTable(
    ['Command', 'CPU s', 'Wall s', 'Peak MB'],
    [timingRow(`measures ${basename(bars)}`, readings), timingRow(`sweep ${basename(daily)}, 1 thread`, sweeps)],
  );
  const ratio = median(readings.map(cpuSeconds)) / median(sweeps.map(cpuSeconds));
  const verdict = ['CPU, measures over sweep', ratio, 2, '<', TARGET_RATIO];
  console.log(`${JSON.parse(readings[0].stdout).notes[0]}\n${describeMachine()}`);
  console.log(`Whole processes: median (range) of ${REPEATS} runs.\n\n${timings}\n`);
  console.log(formatTargets([verdict]));
}

await runBench(main);
