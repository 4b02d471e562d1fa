// Times the whole process of a daily sweep of arch85 beside gretl, on each instruction set, and beside its kernels alone.
import { existsSync } from 'node:fs';
import { basename } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { ARCH85_ORDERS, requireGretl, timeGretl } from './gretl.js';
import { BenchError, requireGnuTime, runBench } from './measure.js';
import { describeMachine, formatTable, formatTargets, median, percent, withSpread } from './report.js';
import { listInstructionSets, readFirstSeries, timeSweep } from './volsweep.js';

const USAGE = 'Usage: npm run bench -- [FILE] [--quick]';
const DEFAULT_FILE = fileURLToPath(new URL('../../shared/data/sp500-1993-2000.csv', import.meta.url));
/** The default of `sweep`, which gretl must match. */
const WINDOW = 500;
/** One for each order of the mean. */
const REPEATS = 5;
const TARGETS = { cpuRatio: 55, speedUp: 1.5, peakMegabytes: 500 };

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

function targetRows(gretl, bySet, twoThreads) {
  const overOurs = (runs) => millisecondsPerFit(gretl) / median(runs.map(millisecondsPerFit));
  const oneThread = [...bySet.values()].at(-1);
  const speedUp = median(oneThread.map(wallSeconds)) / median(twoThreads.map(wallSeconds));
  const peak = Math.max(...[...bySet.values(), twoThreads].flat().map(peakMegabytes));
  return [
    ...[...bySet]
      .filter(([simd]) => simd !== 'wasm')
      .map(([simd, runs]) => [`CPU a fit, gretl over ${simd}`, overOurs(runs), 1, '>=', TARGETS.cpuRatio]),
    ['Wall time, 1 thread over 2', speedUp, 2, '>=', TARGETS.speedUp],
    ['Peak memory of any run, MB', peak, 0, '<', TARGETS.peakMegabytes],
  ];
}

/** The limit is what a fit would cost if the same evaluations ran in full lanes, and nothing else took any time. */
function limitRow(simd, runs, readings, gretl) {
  const whole = median(runs.map(millisecondsPerFit));
  const kernels = median(readings.map(({ kernelSeconds, fits }) => (1000 * kernelSeconds) / fits));
  const laneFill = readings[0].usedLaneDays / readings[0].laneDays;
  const costs = [whole, kernels * laneFill].flatMap((cost) => [
    cost.toFixed(4),
    (millisecondsPerFit(gretl) / cost).toFixed(0),
  ]);
  return [simd, percent(laneFill), percent(kernels / whole), ...costs];
}

async function main() {
  const { file, quick } = readArguments();
  if (!existsSync(file)) throw new BenchError(`The data file ${file} is missing; name another.\n${USAGE}`);
  requireGnuTime();
  const gretlVersion = requireGretl();
  const series = await readFirstSeries(file);
  const { meterSweep } = await import('./lanes.js');

  const sets = listInstructionSets();
  const [bySet, readings] = [0, 1].map(() => new Map(sets.map((simd) => [simd, []])));
  const twoThreads = [];
  const gretl = { fits: 0, failed: 0, cpuSeconds: 0, wallSeconds: 0, peakMegabytes: 0 };
  // Taking turns spreads any drift in the machine's speed over all. So gretl fits a fifth of its models a round.
  for (let repeat = 1; repeat <= REPEATS; repeat++) {
    console.error(`Timing round ${repeat} of ${REPEATS}`);
    for (const simd of sets) {
      readings.get(simd).push(await meterSweep([series], { simd }));
      bySet.get(simd).push(timeSweep(file, ['--threads', '1', '--backend', 'cpu', '--simd', simd]));
    }
    twoThreads.push(timeSweep(file, ['--threads', '2', '--backend', 'cpu']));
    const orders = { ...ARCH85_ORDERS, lags: `${repeat - 1}..${repeat - 1}` };
    const part = timeGretl(series.returns, { window: WINDOW, quick, orders });
    for (const name of ['fits', 'failed', 'cpuSeconds', 'wallSeconds']) gretl[name] += part[name];
    gretl.peakMegabytes = Math.max(gretl.peakMegabytes, part.peakMegabytes);
  }

  const timings = formatTable(
    ['Program', 'Fits', 'Failed', 'CPU ms a fit', 'Wall s', 'Peak MB'],
    [
      ...sets.map((simd) => timingRow(`volsweep, ${simd}, 1 thread`, bySet.get(simd))),
      timingRow(`volsweep, ${sets.at(-1)}, 2 threads`, twoThreads),
      timingRow(quick ? 'gretl, some origins' : 'gretl', [gretl]),
    ],
  );
  const limits = formatTable(
    ['Set', 'Lanes full', 'In kernels', 'Whole, ms a fit', 'gretl over it', 'Limit, ms a fit', 'gretl over it'],
    sets.map((simd) => limitRow(simd, bySet.get(simd), readings.get(simd), gretl)),
  );
  console.log(`${basename(file)}: ${series.returns.length} returns, window ${WINDOW}`);
  console.log(`${describeMachine()}, ${gretlVersion}`);
  console.log(`Whole processes. volsweep: median (range) of ${REPEATS} runs. gretl: each fit once.\n\n${timings}\n`);
  console.log(`The limit is the kernels' time alone, if their lanes were full.\n\n${limits}\n`);
  console.log(formatTargets(targetRows(gretl, bySet, twoThreads)));
  if (quick) console.log('\nWith --quick the CPU ratio is rough: the cost of a fit in gretl varies by period.');
}

await runBench(main);
