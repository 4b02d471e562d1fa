// Hands the missing blocks to CPU threads. How they are grouped changes no result.
import type { Block } from '../store/block.js';
import type { Settings } from '../store/plan.js';
import type { FitterSettings, Task } from './fitter.js';
import type { WorkerPool } from './workers/pool.js';
import type { PoolWorker } from './workers/protocol.js';

export interface Job extends FitterSettings {
  /** The blocks still to be fitted, series by series. Blocks leave it as they are handed out. */
  readonly pending: Omit<Task, 'sample'>[];
  readonly sampleOf: (series: number) => Task['sample'];
  readonly signal: AbortSignal | undefined;
  readonly save: (series: number, number: number, block: Block) => void;
  /** The count is negative when work is lost. */
  readonly onFits: (count: number) => void;
}

/** Models times blocks in a task: enough to fill the lanes, within a modest amount of memory. */
const CPU_TASK_SIZE = 1700;
export const MOST_BLOCKS_PER_TASK = 20;

export const blocksPerTask = ({ assets, models, starts }: Settings): number =>
  assets
    ? 1
    : Math.max(1, Math.min(MOST_BLOCKS_PER_TASK, Math.floor(CPU_TASK_SIZE / models.length / (1 + starts / 4))));

/** Rejects as soon as the signal is aborted, whatever becomes of the work. */
export function unlessAborted<Result>(work: Promise<Result>, signal: AbortSignal | undefined): Promise<Result> {
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(signal?.reason);
    if (signal?.aborted) abort();
    signal?.addEventListener('abort', abort);
    void work.then(resolve, reject).finally(() => signal?.removeEventListener('abort', abort));
  });
}

export const countPending = ({ pending }: Job): number =>
  pending.reduce((total, { blocks }) => total + blocks.length, 0);

export function take({ pending, sampleOf }: Job, most: number): Task {
  const [head] = pending;
  const count = Math.max(1, Math.floor(most));
  if (head.blocks.length > count) pending[0] = { ...head, blocks: head.blocks.slice(count) };
  else pending.shift();
  return { ...head, sample: sampleOf(head.series), blocks: head.blocks.slice(0, count) };
}

export const saveAll = (job: Job, task: Task, blocks: readonly Block[]): void =>
  blocks.forEach((block, index) => job.save(task.series, task.blocks[index], block));

/** What a round of tasks takes of the blocks left. Large tasks fill the lanes, and the rest lets the threads end together. */
const ROUND_SHARE = 0.85;

function taskSizes(job: Job, threads: number): () => number {
  // The optimizer keeps room for the hardest task that it has met, and a universe is sure to have some hard ones.
  let size = Math.ceil(blocksPerTask(job.settings) / (job.pending.length > 1 ? 2 : 1));
  let taken = 0;
  return () => {
    if (threads > 1 && taken++ % threads === 0)
      size = Math.min(size, Math.ceil((ROUND_SHARE * countPending(job)) / threads));
    return size;
  };
}

/** If it fails, the job hears no more of the tasks in hand, which go on until the pool is closed. */
export async function runOnCpu(job: Job, pool: WorkerPool): Promise<void> {
  const workers = await pool.cpuWorkers(countPending(job));
  if (workers.length === 0) return;
  const nextSize = taskSizes(job, workers.length);
  let stopped = false;
  const onFits = (count: number): void => void (stopped || job.onFits(count));
  const drain = async (worker: PoolWorker): Promise<void> => {
    const begin = (): Promise<[Task, Block[]]> | undefined => {
      if (stopped || job.pending.length === 0) return undefined;
      const task = take(job, nextSize());
      return worker.fit(task, onFits).then((blocks) => [task, blocks]);
    };
    for (let running = begin(); running;) {
      const [task, blocks] = await running;
      // The next task goes out first, so that no thread waits for the disk. If saving fails, it is abandoned.
      (running = begin())?.catch(() => undefined);
      if (!stopped) saveAll(job, task, blocks);
    }
  };
  try {
    await unlessAborted(Promise.all(workers.map(drain)), job.signal);
  } finally {
    stopped = true;
  }
}
