// Shows by counts, and by the host's CPU time, whether the GPU path is shaped for real hardware. Any adapter will do.
import { existsSync } from 'node:fs';
import { basename } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { BenchError, requireGnuTime, runBench } from './measure.js';
import { describeMachine, formatTable } from './report.js';
import { readFirstSeries, timeSweep } from './volsweep.js';

const USAGE = 'Usage: node bench/gpu.js [--quick] [--only counts|host] [--device NUMBER|NAME]';
const pathOf = (relative) => fileURLToPath(new URL(relative, import.meta.url));
const COUNTS_FILE = pathOf('../../shared/data/sp500-1993-2000.csv');
const LONG_FILE = pathOf('../examples/sp500-2000.csv');

const TARGETS = { waits: 1500, hostShare: 1 / 3 };
const WATCHDOG_SECONDS = 2;
/** Of a slow integrated GPU. It is an assumption, which turns operations into seconds. */
const SLOW_OPERATIONS_A_SECOND = 20e9;

/** Each family, small and large. A software adapter would need hours for all 85 with so many starts. */
const HOST_MODELS = [
  'ar0-garch-p1q1',
  'ar3-garch-p2q2',
  'ar1-tarch-p1q1',
  'ar2-tarch-p1q2',
  'ar1-egarch-p1q1',
  'ar2-egarch-p1q2',
];
const [HOST_ORIGINS, QUICK_ORIGINS] = [1024, 32];
const HOST_STARTS = 16;
const HOST_WINDOWS = [2500, 500];

function readArguments() {
  try {
    const options = { quick: { type: 'boolean' }, only: { type: 'string' }, device: { type: 'string' } };
    const { values } = parseArgs({ options });
    if (![undefined, 'counts', 'host'].includes(values.only)) throw new Error('--only is counts or host.');
    return values;
  } catch (error) {
    throw new BenchError(`${error.message}\n${USAGE}`);
  }
}

/** A whole sweep on the GPU, with the figures from the end of its log. */
function sweepOnGpu(file, options, device) {
  const run = timeSweep(file, [...options, '--backend', 'gpu', ...(device ? ['--device', device] : [])]);
  const log = run.stderr.trimEnd().split('\n').map(JSON.parse);
  const lost = log.find(({ msg }) => msg.includes('GPU was lost'));
  if (lost) throw new BenchError(lost.msg);
  return { ...run, ...log.findLast((line) => 'waits' in line) };
}

const verdict = (met) => (met ? 'met' : 'MISSED');
const describeAdapter = ({ adapter, software }) =>
  software ? `${adapter}, a software adapter: no time here is a GPU's` : adapter;

async function showCounts({ quick, device }) {
  if (!existsSync(COUNTS_FILE)) throw new BenchError(`The data file ${COUNTS_FILE} is missing. Try --only host.`);
  const options = quick ? ['--model', HOST_MODELS.join()] : [];
  console.error(`Sweeping ${basename(COUNTS_FILE)} on the GPU`);
  const run = sweepOnGpu(COUNTS_FILE, options, device);
  const meanBatch = run.evaluations / run.dispatches;
  const slowSeconds = run.longestSubmission / SLOW_OPERATIONS_A_SECOND;
  const rows = [
    ['Uploads of the data', run.dataUploads, '1', run.dataUploads === 1],
    [
      'Points in a batch: largest, mean, smallest',
      `${run.largestBatch}, ${meanBatch.toFixed(0)}, ${run.smallestBatch}`,
      'falling',
      run.smallestBatch < meanBatch && meanBatch < run.largestBatch,
    ],
    ['Most models in flight together', run.mostModelsInFlight, '> 1', run.mostModelsInFlight > 1],
    [
      'Share of waits with another round in flight',
      (run.overlappedWaits / run.waits).toFixed(2),
      '> 0.5',
      run.overlappedWaits > run.waits / 2,
    ],
    ['Waits on the device', run.waits, `<= ${TARGETS.waits}`, run.waits <= TARGETS.waits],
    [
      `Longest submission, s at ${SLOW_OPERATIONS_A_SECOND / 1e9} billion operations a second`,
      slowSeconds.toFixed(3),
      `< ${WATCHDOG_SECONDS}`,
      slowSeconds < WATCHDOG_SECONDS,
    ],
  ].map(([label, measured, target, met]) => [label, String(measured), target, verdict(met)]);
  console.log(`${quick ? `${HOST_MODELS.length} models` : 'arch85'} on ${basename(COUNTS_FILE)}, window 500`);
  console.log(`${describeAdapter(run)}\n${run.fits} fits, ${run.failed} failed, ${run.evaluations} evaluations`);
  console.log(`${run.dispatches} dispatches, the longest of ${run.longestDispatch} thread-days\n`);
  console.log(`${formatTable(['Measure', 'Measured', 'Target', 'Result'], rows)}\n`);
}

async function showHostShare({ quick, device }) {
  const origins = quick ? QUICK_ORIGINS : HOST_ORIGINS;
  const { dates } = await readFirstSeries(LONG_FILE);
  let adapter;
  const rows = HOST_WINDOWS.map((window) => {
    const options = ['--model', HOST_MODELS.join(), '--starts', `${HOST_STARTS}`, '--window', `${window}`];
    options.push('--to', dates[window + origins - 2]);
    console.error(`Sweeping windows of ${window} days on each back end`);
    const cpu = timeSweep(LONG_FILE, [...options, '--backend', 'cpu', '--threads', '1']);
    const gpu = sweepOnGpu(LONG_FILE, options, device);
    if (gpu.software && gpu.emulationCpuSeconds === undefined)
      throw new BenchError("Only on Linux can a software adapter's threads be told from the host's.");
    adapter = describeAdapter(gpu);
    const host = gpu.cpuSeconds - (gpu.emulationCpuSeconds ?? 0);
    const share = host / cpu.cpuSeconds;
    const seconds = [cpu.cpuSeconds, host, gpu.driverCpuSeconds].map((value) => value?.toFixed(2) ?? 'unknown');
    const target = window === HOST_WINDOWS[0] ? ['< 0.333', verdict(share < TARGETS.hostShare)] : ['none', ''];
    return [`${window}`, `${gpu.fits}`, ...seconds, share.toFixed(3), ...target];
  });
  console.log(`${HOST_MODELS.length} models on ${basename(LONG_FILE)}, --starts ${HOST_STARTS}\n${adapter}`);
  console.log("CPU seconds of whole commands. The host's are all but those of the threads that emulate shaders.\n");
  const header = ['Window', 'Fits', 'CPU back end', 'GPU host', 'of which driver', 'Host over CPU', 'Target', 'Result'];
  console.log(formatTable(header, rows));
}

async function main() {
  const given = readArguments();
  requireGnuTime();
  console.log(`${describeMachine()}\n`);
  if (given.only !== 'host') await showCounts(given);
  if (given.only !== 'counts') await showHostShare(given);
  if (given.quick) console.log('\nWith --quick the jobs are small, so start-up and compiling outweigh the rest.');
}

await runBench(main);
