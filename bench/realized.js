// Times the fits of the realized spaces: mem32 beside arch85, and GARJI beside gretl's GARCH.
import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { requireGretl, timeGretl } from './gretl.js';
import { BenchError, requireGnuTime, runBench } from './measure.js';
import { describeMachine, formatTable, formatTargets, median, withSpread } from './report.js';
import { readReturns, timeSweep } from './volsweep.js';

const USAGE = 'Usage: node bench/realized.js [--quick]';
const [BITCOIN, ARCH_STUDY, JUMP_STUDY] = ['btcusdt-daily.csv', 'sp500-1993-2000.csv', 'sp500-daily.csv'].map((name) =>
  fileURLToPath(new URL(`../../shared/data/${name}`, import.meta.url)),
);
const JUMP_WINDOW = 1677;
/** With `--quick`, GARJI and gretl both stop here, after about 320 origins. */
const QUICK_LAST_DAY = '2007-12-31';
const REPEATS = 3;
const TARGETS = { mem: 2, garji: 5 };

const millisecondsPerFit = (run) => (1000 * run.cpuSeconds) / run.fits;

function readArguments() {
  try {
    return parseArgs({ options: { quick: { type: 'boolean' } } }).values;
  } catch (error) {
    throw new BenchError(`${error.message}\n${USAGE}`);
  }
}

const timingRow = (label, runs) => [
  label,
  String(runs[0].fits),
  String(runs[0].failed),
  withSpread(runs.map(millisecondsPerFit), 4),
  withSpread(
    runs.map((run) => run.cpuSeconds),
    2,
  ),
  withSpread(
    runs.map((run) => run.peakMegabytes),
    0,
  ),
];

function targetRow(label, runs, peers, target) {
  const ratio = median(runs.map(millisecondsPerFit)) / median(peers.map(millisecondsPerFit));
  return [label, ratio, 2, '<=', target];
}

async function main() {
  const { quick } = readArguments();
  const missing = [BITCOIN, ARCH_STUDY, JUMP_STUDY].find((file) => !existsSync(file));
  if (missing) throw new BenchError(`The data file ${missing} is missing.`);
  requireGnuTime();
  const gretlVersion = requireGretl();
  const returns = await readReturns(JUMP_STUDY, quick ? { to: QUICK_LAST_DAY } : {});
  const jumpOptions = ['--model', 'garji', '--window', String(JUMP_WINDOW), ...(quick ? ['--to', QUICK_LAST_DAY] : [])];
  const onOneThread = (file, options) => timeSweep(file, [...options, '--threads', '1', '--backend', 'cpu']);

  const [mem, arch, garji, gretl] = [[], [], [], []];
  const repeats = quick ? 1 : REPEATS;
  // Alternating them spreads any drift in the machine's speed over all.
  for (let repeat = 1; repeat <= repeats; repeat++) {
    console.error(`Timing round ${repeat} of ${repeats}`);
    mem.push(onOneThread(BITCOIN, ['--space', 'mem32']));
    arch.push(onOneThread(ARCH_STUDY, []));
    garji.push(onOneThread(JUMP_STUDY, jumpOptions));
    gretl.push(timeGretl(returns, { window: JUMP_WINDOW, orders: { lags: '0..0', p: '1..1', q: '1..1' } }));
  }

  const timings = formatTable(
    ['Sweep', 'Fits', 'Failed', 'CPU ms a fit', 'CPU s', 'Peak MB'],
    [
      timingRow('mem32, bitcoin, window 500', mem),
      timingRow('arch85, S&P 500, window 500', arch),
      timingRow(`GARJI, S&P 500, window ${JUMP_WINDOW}`, garji),
      timingRow("gretl's GARCH(1,1), the same windows", gretl),
    ],
  );
  const targets = [
    targetRow('CPU a fit, mem32 over arch85', mem, arch, TARGETS.mem),
    targetRow("CPU a fit, GARJI over gretl's GARCH", garji, gretl, TARGETS.garji),
  ];
  console.log(`${describeMachine()}, ${gretlVersion}`);
  console.log(
    `Whole processes on one thread: ${quick ? 'one run' : `median (range) of ${repeats} runs`}.\n\n${timings}\n`,
  );
  console.log(formatTargets(targets));
  if (quick) console.log("\nWith --quick GARJI's ratio is rough: the cost of a fit varies by period.");
}

await runBench(main);
