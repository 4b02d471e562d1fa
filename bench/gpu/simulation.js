// The whole machine's speed with a simulated device, against its CPU back ends.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { withScratchFolder } from '../measure.js';
import { formatTable, formatTargets } from '../report.js';
import { pathOf, sweepJob } from './jobs.js';

/** The simulation reaches into modules, which the bundle hides. Every side of a ratio is run from these. */
export const command = pathOf('../../dist/src/cli/main.js');

/** A mid-range card at a fifth of its peak, whose threads do an operation every four cycles. */
export const CARD = {
  latencySeconds: 3e-4,
  operationsASecond: 2e12,
  threadOperationsASecond: 5e8,
  roundCpuSeconds: 2e-4,
};

/** Gives the sweep's seconds, less those for which it was stopped. */
export function sweepSimulated(job, origins, device, flags = ['--backend', 'auto']) {
  return withScratchFolder((folder) => {
    const stoppedFile = join(folder, 'stopped');
    const env = {
      NODE_OPTIONS: `--import ${pathToFileURL(pathOf('simulated-device.js'))}`,
      SIMULATED_DEVICE: JSON.stringify({ ...device, stoppedFile }),
    };
    const run = sweepJob(job, origins, flags, { command, env });
    const stopped = existsSync(stoppedFile) ? Number(readFileSync(stoppedFile, 'utf8')) / 1000 : 0;
    return { ...run, seconds: run.wallSeconds - stopped };
  });
}

/** A hundredth of that rate, to show that a poor device does no harm. */
const SLOW = {
  ...CARD,
  operationsASecond: CARD.operationsASecond / 100,
  threadOperationsASecond: CARD.threadOperationsASecond / 10,
};

const [LEAST_SPEED_UP, MOST_SLOWDOWN] = [4, 1.05];

function timeOnCpu(job, origins, simd) {
  return sweepJob(job, origins, ['--backend', 'cpu', '--simd', simd], { command }).wallSeconds;
}

export function showSimulation(jobs, { quick }) {
  const [rows, targets] = [[], []];
  for (const whole of jobs) {
    console.error(`Simulating a device for ${whole.title}`);
    const { origins, copies, needsSpeedUp = true } = whole.simulated;
    const [job, count] = quick ? [whole, whole.origins[0]] : [{ ...whole, copies }, origins];
    const [wasm, widest] = ['wasm', 'auto'].map((simd) => timeOnCpu(job, count, simd));
    const [card, slow] = [CARD, SLOW].map((device) => sweepSimulated(job, count, device));
    const times = [wasm, widest, card.seconds, slow.seconds].map((seconds) => seconds.toFixed(1));
    rows.push([job.title, `${count * (job.copies ?? 1)}`, ...times, card.usage ? 'yes' : 'no']);
    const best = Math.min(wasm, widest);
    if (needsSpeedUp) targets.push([`${job.title}: speed over wasm's`, wasm / card.seconds, 2, '>=', LEAST_SPEED_UP]);
    targets.push([`${job.title}: time over the best CPU's`, card.seconds / best, 2, '<=', MOST_SLOWDOWN]);
    targets.push([`${job.title}: the same with the slow device`, slow.seconds / best, 2, '<=', MOST_SLOWDOWN]);
  }
  console.log(
    "SIMULATED: no time here is a GPU's. Seconds of whole sweeps on all cores, with --backend auto on the devices.",
  );
  for (const [name, device] of Object.entries({ card: CARD, 'slow device': SLOW }))
    console.log(
      `The ${name}: ${1000 * device.latencySeconds} ms of latency and ${1000 * device.roundCpuSeconds} ms of CPU a round, ` +
        `${device.operationsASecond.toExponential()} operations a second, and ${device.threadOperationsASecond.toExponential()} in one thread.`,
    );
  const header = ['Job', 'Origins', 'wasm', 'Widest CPU', 'Simulated card', 'Simulated slow device', 'auto used it'];
  console.log(`\n${formatTable(header, rows)}\n\n${formatTargets(targets)}\n`);
}
