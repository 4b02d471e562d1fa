// Times the whole process of a sweep of multi63, and of a composite DCC of many assets, beside gretl.
import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { requireGretl, timeGretl } from './gretl.js';
import { BenchError, requireGnuTime, withScratchFolder, runBench } from './measure.js';
import { describeMachine, formatTable, formatTargets, median, withSpread } from './report.js';
import { readReturns, timeCommand, timeSweep } from './volsweep.js';

const [ASSETS_FILE, GRETL_FILE] = ['dow22-returns.csv', 'sp500-1993-2000.csv'].map((name) =>
  fileURLToPath(new URL(`../../shared/data/${name}`, import.meta.url)),
);
const STUDY = ['--space', 'multi63', '--window', '1705', '--expanding', '--refit-every', '21', '--backend', 'cpu'];
const [WIDE_ASSETS, WIDE_DAYS] = ['200', '2000'];
const GRETL_WINDOW = 500;
const REPEATS = 3;
const TARGETS = { studyRatio: 0.5, wideRatio: 1, peakMegabytes: 1000 };

const cpuSeconds = (run) => run.cpuSeconds;
const wallSeconds = (run) => run.wallSeconds;
const peakMegabytes = (run) => run.peakMegabytes;

function repeat(label, time) {
  return Array.from({ length: REPEATS }, (_, round) => {
    console.error(`Timing ${label}, round ${round + 1} of ${REPEATS}`);
    return time();
  });
}

function timeWideFits() {
  return withScratchFolder((folder) => {
    const file = join(folder, 'assets.csv');
    writeFileSync(file, timeCommand(['simulate', '--assets', WIDE_ASSETS, '--days', WIDE_DAYS]).stdout);
    const options = ['--model', 'dcc-p1q1-cl', '--window', WIDE_DAYS, '--backend', 'cpu'];
    const runs = repeat(`${WIDE_ASSETS} assets`, () => timeSweep(file, options));
    if (runs.some(({ failed }) => failed > 0))
      throw new BenchError('The composite DCC failed, so its time means nothing.');
    return runs;
  });
}

function timingRow(label, runs) {
  return [
    label,
    String(runs[0].fits),
    String(runs[0].failed),
    withSpread(runs.map(cpuSeconds), 1),
    withSpread(runs.map(wallSeconds), 1),
    withSpread(runs.map(peakMegabytes), 0),
  ];
}

function targetRows(gretl, study, wide) {
  const [studyRatio, wideRatio] = [study, wide].map((runs) => median(runs.map(cpuSeconds)) / gretl.cpuSeconds);
  const peak = Math.max(...study.map(peakMegabytes));
  return [
    ['CPU, multi63 over gretl', studyRatio, 2, '<=', TARGETS.studyRatio],
    ['Peak memory of multi63, MB', peak, 0, '<', TARGETS.peakMegabytes],
    [`CPU, ${WIDE_ASSETS} assets over gretl`, wideRatio, 2, '<', TARGETS.wideRatio],
  ];
}

async function main() {
  if (process.argv.length > 2) throw new BenchError('Usage: node bench/portfolio.js');
  const missing = [ASSETS_FILE, GRETL_FILE].find((file) => !existsSync(file));
  if (missing) throw new BenchError(`The data file ${missing} is missing.`);
  requireGnuTime();
  const gretlVersion = requireGretl();
  const returns = await readReturns(GRETL_FILE);

  const study = repeat('multi63', () => timeSweep(ASSETS_FILE, STUDY));
  const wide = timeWideFits();
  console.error('Timing gretl');
  const gretl = timeGretl(returns, { window: GRETL_WINDOW });

  const timings = formatTable(
    ['Job', 'Fits', 'Failed', 'CPU s', 'Wall s', 'Peak MB'],
    [
      timingRow('multi63, 22 assets', study),
      timingRow(`composite DCC, ${WIDE_ASSETS} assets`, wide),
      timingRow('gretl, one series', [gretl]),
    ],
  );
  console.log(`${describeMachine()}, ${gretlVersion}`);
  console.log(`Whole processes. volsweep: median (range) of ${REPEATS} runs. gretl: one run.\n\n${timings}\n`);
  console.log(formatTargets(targetRows(gretl, study, wide)));
}

await runBench(main);
