// Cuts the missing blocks into a cluster's jobs. How they are grouped changes no result.
import { sum } from '../../statistics/sums.js';
import { refitsPerBlock, type Settings } from '../../store/plan.js';
import type { Task } from '../fitter.js';
import { blocksInHand, blocksInHandWithGpu } from '../schedule.js';

export type Part = Omit<Task, 'sample'>;

/** With two, one keeps the lanes full while the other ends and is replaced. More would cost the coordinator more. */
const JOBS_IN_HAND = 2;
/** A GPU could use more, but a worker that dies loses them all. */
const MOST_JOBS_IN_HAND = 16;
/** A result is one value in Redis, and this keeps it to some 60 MB when refits are far apart. */
const MOST_ROWS = 400_000;
/** Series are not put together so far as to leave fewer jobs than this to share out. */
const FEWEST_JOBS = 8;

export function blocksPerJob(settings: Settings): number {
  const rows = refitsPerBlock(settings) * settings.refitEvery * settings.models.length;
  return Math.ceil(Math.min(blocksInHand(settings) / JOBS_IN_HAND, MOST_ROWS / rows));
}

/** How many jobs fill a thread's lanes, or its rounds on a GPU. */
export function jobsInHand(settings: Settings, hasGpu: boolean): number {
  const blocks = hasGpu ? blocksInHandWithGpu(settings) : blocksInHand(settings);
  return Math.min(Math.ceil(blocks / blocksPerJob(settings)), MOST_JOBS_IN_HAND);
}

export const countBlocksOf = (parts: readonly Part[]): number => sum(parts.map(({ blocks }) => blocks.length));

/** The cuts are at fixed blocks, so that a restarted coordinator arrives at the jobs of the one before. */
function cut({ series, blocks }: Part, size: number): Part[] {
  const groups: number[][] = [];
  for (const block of blocks) (groups[Math.floor(block / size)] ??= []).push(block);
  return groups.flatMap((group) => ({ series, blocks: group }));
}

/** A night's update has one block of each series. Those go together, or they would fill no thread's lanes. */
export function planJobs(settings: Settings, pending: readonly Part[]): Part[][] {
  const size = blocksPerJob(settings);
  const joined = Math.min(size, countBlocksOf(pending) / FEWEST_JOBS);
  const jobs: Part[][] = [];
  for (const part of pending.flatMap((whole) => cut(whole, size))) {
    const last = jobs.at(-1);
    if (last && countBlocksOf([...last, part]) <= joined) last.push(part);
    else jobs.push([part]);
  }
  return jobs;
}
