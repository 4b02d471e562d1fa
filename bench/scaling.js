// How a sweep's cost grows with its origins and with its window, and what `fit` adds to the start of Node.
import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { BenchError, measure, requireGnuTime, runBench, withScratchFolder } from './measure.js';
import { describeMachine, formatTable, formatTargets, median, withSpread } from './report.js';
import { requireBuild, timeCommand, timeSweep } from './volsweep.js';

const FIT_FILE = fileURLToPath(new URL('../../shared/data/dem2gbp.csv', import.meta.url));
/** Simulated, because a fit's cost in a real series varies by period, and the longer sweeps would cover other ones. */
const SERIES_MODEL = 'ar0-gjr-p1q1-t';
const FACTOR = 10;
const BASE = { origins: 500, window: 500 };
const SIZES = [BASE, { ...BASE, origins: FACTOR * BASE.origins }, { ...BASE, window: FACTOR * BASE.window }];
const [SWEEP_REPEATS, START_REPEATS] = [3, 21];
const TARGETS = { growth: 11, extraSeconds: 0.25 };

const cpuSeconds = (run) => run.cpuSeconds;
const wallSeconds = (run) => run.wallSeconds;

/** Gives each job's runs. Taking the jobs in turn spreads any drift in the machine's speed over them all. */
function alternate(label, repeats, jobs) {
  console.error(`Timing ${label}, ${repeats} rounds`);
  const rounds = Array.from({ length: repeats }, () => jobs.map((time) => time()));
  return jobs.map((_, job) => rounds.map((runs) => runs[job]));
}

function timeSizes(folder) {
  const jobs = SIZES.map(({ origins, window }, at) => {
    const file = join(folder, `${at}.csv`);
    const days = String(window + origins - 1);
    writeFileSync(file, timeCommand(['simulate', '--model', SERIES_MODEL, '--days', days]).stdout);
    return () => timeSweep(file, ['--window', String(window), '--threads', '1', '--backend', 'cpu']);
  });
  return alternate('the sweeps', SWEEP_REPEATS, jobs);
}

const timeStarts = () =>
  alternate('the starts', START_REPEATS, [
    () => measure(process.execPath, ['-e', '0']),
    () => timeCommand(['fit', FIT_FILE, '--model', 'ar0-garch-p1q1']),
  ]);

const timingRow = (label, runs) => [label, withSpread(runs.map(cpuSeconds), 2), withSpread(runs.map(wallSeconds), 2)];

function targetRows([base, manyOrigins, longWindow], [node, fit]) {
  const growth = (runs) => median(runs.map(cpuSeconds)) / median(base.map(cpuSeconds));
  const extra = (secondsOf) => median(fit.map(secondsOf)) - median(node.map(secondsOf));
  return [
    [`CPU, ${FACTOR} times the origins`, growth(manyOrigins), 2, '<=', TARGETS.growth],
    [`CPU, ${FACTOR} times the window`, growth(longWindow), 2, '<=', TARGETS.growth],
    ["fit beyond Node's start, wall s", extra(wallSeconds), 2, '<=', TARGETS.extraSeconds],
    ["fit beyond Node's start, CPU s", extra(cpuSeconds), 2, '<=', TARGETS.extraSeconds],
  ];
}

function main() {
  if (process.argv.length > 2) throw new BenchError('Usage: node bench/scaling.js');
  if (!existsSync(FIT_FILE)) throw new BenchError(`The data file ${FIT_FILE} is missing.`);
  requireBuild();
  requireGnuTime();
  const [sweeps, starts] = [withScratchFolder(timeSizes), timeStarts()];

  const timings = formatTable(
    ['Job', 'CPU s', 'Wall s'],
    [
      ...SIZES.map(({ origins, window }, at) => timingRow(`arch85, ${origins} origins, window ${window}`, sweeps[at])),
      timingRow('node -e 0', starts[0]),
      timingRow('fit on dem2gbp.csv', starts[1]),
    ],
  );
  console.log(describeMachine());
  console.log(
    `Whole processes: median (range) of ${SWEEP_REPEATS} sweeps on one thread, and of ${START_REPEATS} starts.`,
  );
  console.log(`\n${timings}\n`);
  console.log(formatTargets(targetRows(sweeps, starts)));
}

await runBench(main);
