// Hands the missing blocks to the threads. How they are grouped changes no result.
import { blockingOf } from '../models/catalog.js';
import type { Block } from '../store/block.js';
import { refitsPerBlock, type Settings } from '../store/plan.js';
import type { FitterSettings, Task } from './fitter.js';
import type { WorkerPool } from './workers/pool.js';
import type { PoolWorker } from './workers/protocol.js';

export interface Job extends FitterSettings {
  /** The blocks still to be fitted, series by series. Blocks leave it as they are handed out. */
  readonly pending: Omit<Task, 'sample'>[];
  readonly sampleOf: (series: number) => Task['sample'];
  readonly signal: AbortSignal | undefined;
  readonly save: (series: number, number: number, block: Block) => void;
  readonly onFits: (count: number) => void;
}

/** The more blocks a thread has in hand, the fuller its lanes. With arch85, half as many fill 93% of AVX2's, and these 97%. */
const MOST_BLOCKS_IN_HAND = 40;
/** Models times blocks in a thread's hand. Each takes some 20 kB. */
const MOST_MODEL_BLOCKS = 3400;
/** So many extra starts about double a block's searches: its memory, the lanes that it fills, and the time until it is stored. */
const STARTS_PER_DOUBLING = 4;
/** Days times columns times blocks. A block has up to five windows open, with each value in both precisions: 48 MB. */
const MOST_WINDOW_VALUES = 800_000;
/** A thread's blocks come in so many tasks, so that most go on while one is replaced. */
const TASKS_IN_HAND = 8;

const WITHOUT_GPU = { blocks: MOST_BLOCKS_IN_HAND, modelBlocks: MOST_MODEL_BLOCKS, windowValues: MOST_WINDOW_VALUES };

function blocksWithin(most: typeof WITHOUT_GPU, { models, starts }: Settings, windowValues: number): number {
  const blocks = Math.min(most.blocks, most.modelBlocks / models.length) / (1 + starts / STARTS_PER_DOUBLING);
  return Math.max(1, Math.floor(Math.min(blocks, most.windowValues / windowValues)));
}

/** @param windowValues days times columns, in the largest window */
export const blocksInHand = (settings: Settings, windowValues = settings.window): number =>
  blockingOf(settings).isCostly ? 1 : blocksWithin(WITHOUT_GPU, settings, windowValues);

/**
 * A round takes a device as long for a few points as for thousands, and a block has only a few for each model. So its
 * speed goes by the blocks in hand, and with few models little but memory limits them.
 */
const WITH_GPU = {
  blocks: 16 * MOST_BLOCKS_IN_HAND,
  modelBlocks: 2 * MOST_MODEL_BLOCKS,
  windowValues: 2 * MOST_WINDOW_VALUES,
};
/** For costly blocks: days times columns times blocks, for three paths and one for each model. Each takes some 100 B. */
const MOST_COSTLY_VALUES = 2_000_000;
const [LEAST_COSTLY_BLOCKS, MOST_COSTLY_BLOCKS] = [2, 16];

/** The same, for a thread that has a GPU. */
export function blocksInHandWithGpu(settings: Settings, windowValues = settings.window): number {
  const { length } = settings.models;
  if (blockingOf(settings).isCostly) {
    const blocks = Math.floor(MOST_COSTLY_VALUES / windowValues / (3 + length));
    return Math.min(Math.max(blocks, LEAST_COSTLY_BLOCKS), MOST_COSTLY_BLOCKS);
  }
  return blocksWithin(WITH_GPU, settings, windowValues);
}

/** The series of a run have the same columns. */
function mostWindowValues({ settings, pending, sampleOf }: Job): number {
  const lastBlock = pending.reduce((last, { blocks }) => Math.max(last, blocks[blocks.length - 1]), 0);
  const growth = settings.expanding ? (lastBlock + 1) * refitsPerBlock(settings) * settings.refitEvery : 0;
  return (settings.window + growth) * (1 + Object.keys(sampleOf(pending[0].series).columns ?? {}).length);
}

/** Rejects as soon as the signal is aborted, whatever becomes of the work. */
export function unlessAborted<Result>(work: Promise<Result>, signal: AbortSignal | undefined): Promise<Result> {
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(signal?.reason);
    if (signal?.aborted) abort();
    signal?.addEventListener('abort', abort);
    void work.then(resolve, reject).finally(() => signal?.removeEventListener('abort', abort));
  });
}

const countPending = ({ pending }: Job): number => pending.reduce((total, { blocks }) => total + blocks.length, 0);

function take({ pending, sampleOf }: Job, most: number): Task {
  const [head] = pending;
  const count = Math.max(1, Math.floor(most));
  if (head.blocks.length > count) pending[0] = { ...head, blocks: head.blocks.slice(count) };
  else pending.shift();
  return { ...head, sample: sampleOf(head.series), blocks: head.blocks.slice(0, count) };
}

const saveAll = (job: Job, task: Task, blocks: readonly Block[]): void =>
  blocks.forEach((block, index) => job.save(task.series, task.blocks[index], block));

/** If it fails, the job hears no more of the tasks in hand, which go on until the pool is closed. */
export async function runJob(job: Job, pool: WorkerPool): Promise<void> {
  const workers = await pool.workersFor(countPending(job));
  if (job.pending.length === 0) return;
  const windowValues = mostWindowValues(job);
  let unsaved = countPending(job);
  const onCpu = blocksInHand(job.settings, windowValues);
  const roomOf = (worker: PoolWorker): number =>
    pool.gpu.serves(worker) ? blocksInHandWithGpu(job.settings, windowValues) : onCpu;
  const fairShare = (): number => Math.ceil(unsaved / workers.length);
  // A task is of one series, so a GPU gets more tasks and not larger ones.
  const size = Math.ceil(Math.min(fairShare(), onCpu) / TASKS_IN_HAND);
  const tasksInHand = new Map<PoolWorker, number>();
  const tasksOf = (worker: PoolWorker): number => tasksInHand.get(worker) ?? 0;
  const hasRoom = (worker: PoolWorker): boolean => tasksOf(worker) * size < Math.min(fairShare(), roomOf(worker));
  let stopped = false;
  const onFits = (count: number): void => void (stopped || job.onFits(count));
  const done = new Promise<void>((resolve, reject) => {
    const give = async (worker: PoolWorker): Promise<void> => {
      const task = take(job, size);
      tasksInHand.set(worker, tasksOf(worker) + 1);
      const blocks = await worker.fit(task, onFits);
      tasksInHand.set(worker, tasksOf(worker) - 1);
      if (stopped) return;
      // The next task goes out first, so that no thread waits for the disk. If saving fails, it is abandoned.
      deal();
      saveAll(job, task, blocks);
      if ((unsaved -= blocks.length) === 0) resolve();
    };
    // Tasks are dealt in turn, so that each thread gets its share of a short job, and of any hard period in it.
    const deal = (): void => {
      while (!stopped && job.pending.length > 0) {
        const [taker] = workers.filter(hasRoom).sort((one, other) => tasksOf(one) - tasksOf(other));
        if (!taker) return;
        give(taker).catch(reject);
      }
    };
    pool.onError = reject;
    pool.gpu.onServing = deal;
    deal();
  });
  try {
    await unlessAborted(done, job.signal);
  } finally {
    stopped = true;
  }
}
