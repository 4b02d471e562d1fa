// Counts that show whether the work reaches a device in pieces that a card can use.
import { formatTargets } from '../report.js';
import { describeAdapter, JOBS, sweepJob, UNIVERSE } from './jobs.js';

const WATCHDOG_SECONDS = 2;
/** Of a slow integrated GPU. It is an assumption, which turns operations into seconds. */
const SLOW_OPERATIONS_A_SECOND = 20e9;

/** The days of a sweep of 1993 to 2000, and eight blocks of each series of the universe. */
const [SERIES_ORIGINS, UNIVERSE_ORIGINS, QUICK_ORIGINS] = [1164, 256, 32];

const describeUsage = ({ evaluations, curvatures, dispatches, shaders }) =>
  `${evaluations} evaluations and ${curvatures} curvatures, in ${dispatches} dispatches of ${shaders} shaders`;

export function showDispatches({ quick, onGpu }) {
  console.error('Counting dispatches');
  const one = sweepJob(JOBS.arch85, quick ? QUICK_ORIGINS : SERIES_ORIGINS, [...onGpu, '--threads', '1']).usage;
  const many = sweepJob(UNIVERSE, quick ? QUICK_ORIGINS : UNIVERSE_ORIGINS, onGpu).usage;
  const longest = Math.max(one.longestSubmission, many.longestSubmission) / SLOW_OPERATIONS_A_SECOND;
  console.log(describeAdapter(one));
  console.log(`${JOBS.arch85.title}, on one thread: ${describeUsage(one)}`);
  console.log(`${UNIVERSE.title}, on all cores: ${describeUsage(many)}\n`);
  const large = many.evaluationsInLargeDispatches / many.evaluations;
  const targets = [
    ['One series: uploads of the data', one.dataUploads, 0, '<=', 1],
    ['One series: waits on the device', one.waits, 0, '<=', 1500],
    ['One series: share of waits with another round in flight', one.overlappedWaits / one.waits, 2, '>=', 0.5],
    ['Universe: share of evaluations in dispatches of 2,048 threads or more', large, 2, '>=', 0.5],
    [
      `Longest submission, s at ${SLOW_OPERATIONS_A_SECOND / 1e9} billion operations a second`,
      longest,
      3,
      '<',
      WATCHDOG_SECONDS,
    ],
  ];
  console.log(`${formatTargets(targets)}\n`);
}
