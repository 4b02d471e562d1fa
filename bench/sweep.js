// Times the whole process of a daily sweep of arch85 beside gretl.
import { existsSync } from 'node:fs';
import { basename } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { ARCH85_ORDERS, requireGretl, timeGretl } from './gretl.js';
import { BenchError, requireGnuTime, runBench } from './measure.js';
import { describeMachine, formatTable, median, withSpread } from './report.js';
import { profileSweep, readReturns, timeSweep } from './volsweep.js';

const USAGE = 'Usage: npm run bench -- [FILE] [--quick]';
const DEFAULT_FILE = fileURLToPath(new URL('../../shared/data/sp500-1993-2000.csv', import.meta.url));
/** The default of `sweep`, which gretl must match. */
const WINDOW = 500;
/** One for each order of the mean. */
const REPEATS = 5;
const TARGETS = { cpuRatio: 25, speedUp: 1.5, peakMegabytes: 500 };

const millisecondsPerFit = (run) => (1000 * run.cpuSeconds) / run.fits;
const wallSeconds = (run) => run.wallSeconds;
const peakMegabytes = (run) => run.peakMegabytes;

function readArguments() {
  try {
    const { values, positionals } = parseArgs({ options: { quick: { type: 'boolean' } }, allowPositionals: true });
    if (positionals.length > 1) throw new Error('Give one file at most.');
    return { file: positionals[0] ?? DEFAULT_FILE, quick: values.quick };
  } catch (error) {
    throw new BenchError(`${error.message}\n${USAGE}`);
  }
}

function timingRow(label, runs) {
  return [
    label,
    String(runs[0].fits),
    String(runs[0].failed),
    withSpread(runs.map(millisecondsPerFit), 4),
    withSpread(runs.map(wallSeconds), 2),
    withSpread(runs.map(peakMegabytes), 0),
  ];
}

function targetRows(gretl, oneThread, twoThreads) {
  const ourWorse = Math.max(...[oneThread, twoThreads].map((runs) => median(runs.map(millisecondsPerFit))));
  const cpuRatio = millisecondsPerFit(gretl) / ourWorse;
  const speedUp = median(oneThread.map(wallSeconds)) / median(twoThreads.map(wallSeconds));
  const peak = Math.max(...[...oneThread, ...twoThreads].map(peakMegabytes));
  return [
    ['CPU a fit, gretl over our worse', cpuRatio.toFixed(2), `>= ${TARGETS.cpuRatio}`, cpuRatio >= TARGETS.cpuRatio],
    ['Wall time, 1 thread over 2', speedUp.toFixed(2), `>= ${TARGETS.speedUp}`, speedUp >= TARGETS.speedUp],
    ['Peak memory of any run, MB', peak.toFixed(0), `< ${TARGETS.peakMegabytes}`, peak < TARGETS.peakMegabytes],
  ].map(([label, measured, target, met]) => [label, measured, target, met ? 'met' : 'MISSED']);
}

async function main() {
  const { file, quick } = readArguments();
  if (!existsSync(file)) throw new BenchError(`The data file ${file} is missing; name another.\n${USAGE}`);
  requireGnuTime();
  const gretlVersion = requireGretl();
  const returns = await readReturns(file);

  const oneThread = [];
  const twoThreads = [];
  const gretl = { fits: 0, failed: 0, cpuSeconds: 0, wallSeconds: 0, peakMegabytes: 0 };
  // Taking turns spreads any drift in the machine's speed over all three. So gretl fits a fifth of its models a round.
  for (let repeat = 1; repeat <= REPEATS; repeat++) {
    console.error(`Timing round ${repeat} of ${REPEATS}`);
    oneThread.push(timeSweep(file, ['--threads', '1', '--backend', 'cpu']));
    twoThreads.push(timeSweep(file, ['--threads', '2', '--backend', 'cpu']));
    const orders = { ...ARCH85_ORDERS, lags: `${repeat - 1}..${repeat - 1}` };
    const part = timeGretl(returns, { window: WINDOW, quick, orders });
    for (const name of ['fits', 'failed', 'cpuSeconds', 'wallSeconds']) gretl[name] += part[name];
    gretl.peakMegabytes = Math.max(gretl.peakMegabytes, part.peakMegabytes);
  }
  const shares = profileSweep(file, ['--threads', '1', '--backend', 'cpu']);

  const timings = formatTable(
    ['Program', 'Fits', 'Failed', 'CPU ms a fit', 'Wall s', 'Peak MB'],
    [
      timingRow('volsweep, 1 thread', oneThread),
      timingRow('volsweep, 2 threads', twoThreads),
      timingRow(quick ? 'gretl, some origins' : 'gretl', [gretl]),
    ],
  );
  console.log(`${basename(file)}: ${returns.length} returns, window ${WINDOW}\n${describeMachine()}, ${gretlVersion}`);
  console.log(`Whole processes. volsweep: median (range) of ${REPEATS} runs. gretl: each fit once.\n\n${timings}\n`);
  console.log(formatTable(['Measure', 'Measured', 'Target', 'Result'], targetRows(gretl, oneThread, twoThreads)));
  const percent = (share) => `${(100 * share).toFixed(0)}%`;
  console.log(
    `\nOf the CPU time with one thread, ${percent(shares.kernels)} is inside the kernels and ${percent(shares.optimizer)} in the optimizer.`,
  );
  if (quick) console.log('\nWith --quick the CPU ratio is rough: the cost of a fit in gretl varies by period.');
}

await runBench(main);
