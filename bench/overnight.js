// The costs of a daily update, and of more series.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { BenchError, requireGnuTime, runBench, withScratchFolder } from './measure.js';
import { describeMachine, formatTable, formatTargets } from './report.js';
import { requireBuild, timeCommand } from './volsweep.js';

const FILE = fileURLToPath(new URL('../../shared/data/dow22-returns.csv', import.meta.url));
/** The defaults of `sweep`. */
const [WINDOW, REFITS_PER_BLOCK] = [500, 32];
/** All of the file but its last day. That is half way through a block, where an update costs what it does on average. */
const ORIGINS = 53.5 * REFITS_PER_BLOCK;
const SERIES = { whole: 22, few: 2 };
/** Named, so that no run spends time on trying a GPU. */
const ON_CPU = ['--backend', 'cpu', '--threads', '2'];
const TARGETS = { dayPercent: 5, tenfoldCpu: 11, memory: 1.5 };

function timeAll(folder) {
  const [header, ...rows] = readFileSync(FILE, 'utf8')
    .split('\n')
    .map((line) => line.split(','));
  const upTo = (origins) => ['--to', rows[WINDOW + origins - 2][0]];
  const sweep = (name, count) => {
    console.error(`Timing a sweep of ${count} series`);
    const columns = header.slice(1, 1 + count).join();
    return timeCommand(['sweep', FILE, '--out', join(folder, name), '--column', columns, ...upTo(ORIGINS), ...ON_CPU]);
  };
  const few = sweep('few', SERIES.few);
  const whole = sweep('whole', SERIES.whole);
  const day = timeCommand(['update', join(folder, 'whole'), FILE, ...upTo(ORIGINS + 1), ...ON_CPU, '--json']);
  if (JSON.parse(day.stdout).series.filter(({ added }) => added.length === 1).length !== SERIES.whole)
    throw new BenchError(`The update did not add one day to each of ${SERIES.whole} series.`);
  return { few, whole, day };
}

const timingRows = ({ few, whole, day }) =>
  [
    [`sweep of ${SERIES.whole} series`, whole],
    [`update of ${SERIES.whole} series by a day`, day],
    [`sweep of ${SERIES.few} series`, few],
  ].map(([label, run]) => [label, run.cpuSeconds.toFixed(2), run.peakMegabytes.toFixed(0)]);

function targetRows({ few, whole, day }) {
  const growth = SERIES.whole / SERIES.few;
  return [
    ['CPU of a day added, % of the sweep', (100 * day.cpuSeconds) / whole.cpuSeconds, 1, '<', TARGETS.dayPercent],
    [
      `CPU of ${growth} times the series, scaled to 10`,
      ((10 / growth) * whole.cpuSeconds) / few.cpuSeconds,
      1,
      '<',
      TARGETS.tenfoldCpu,
    ],
    [`Peak memory of ${growth} times the series`, whole.peakMegabytes / few.peakMegabytes, 2, '<', TARGETS.memory],
  ];
}

function main() {
  if (process.argv.length > 2) throw new BenchError('Usage: node bench/overnight.js');
  if (!existsSync(FILE)) throw new BenchError(`The data file ${FILE} is missing.`);
  requireBuild();
  requireGnuTime();
  const runs = withScratchFolder(timeAll);
  console.log(`Dow stocks, arch85, ${ORIGINS} origins, two threads\n${describeMachine()}\n`);
  console.log(`${formatTable(['Command', 'CPU s', 'Peak MB'], timingRows(runs))}\n`);
  console.log(formatTargets(targetRows(runs)));
}

await runBench(main);
