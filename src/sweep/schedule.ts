// Hands the missing blocks to CPU threads. How they are grouped changes no result.
import { setImmediate as yieldToEvents } from 'node:timers/promises';
import { loadKernels } from '../models/kernels.js';
import type { Block } from '../store/block.js';
import type { Settings } from '../store/plan.js';
import { Fitter, type FitterSettings, type Task } from './fitter.js';
import { RemoteFitter } from './workers/remote.js';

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

/** With more threads than this, the calling one has enough to do in handing out tasks and storing them. */
const MOST_THREADS_WITH_CALLER = 4;

export async function runOnCpu(job: Job, threads: number): Promise<void> {
  const { settings, layouts } = job;
  const count = Math.min(threads, countPending(job));
  if (count === 0) return;
  const nextSize = taskSizes(job, count);
  const stopped = new AbortController();
  const drain = async (fitter: Pick<Fitter, 'fit'>): Promise<void> => {
    const begin = (): Promise<[Task, Block[]]> | undefined => {
      if (job.pending.length === 0) return undefined;
      const task = take(job, nextSize());
      return fitter.fit(task, job.onFits).then((blocks) => [task, blocks]);
    };
    for (let running = begin(); running;) {
      const [task, blocks] = await running;
      // The next task goes out first, so that no thread waits for the disk. If saving fails, it is abandoned.
      (running = begin())?.catch(() => undefined);
      if (!stopped.signal.aborted) saveAll(job, task, blocks);
    }
  };
  const callerFits = count <= MOST_THREADS_WITH_CALLER;
  const workers = Array.from({ length: callerFits ? count - 1 : count }, () => RemoteFitter.onThread());
  try {
    const kernels = loadKernels(settings);
    for (const worker of workers) worker.setUp({ settings, layouts, kernels });
    const pause = (): Promise<void> => yieldToEvents(undefined, { signal: stopped.signal });
    const fitters = [...workers, ...(callerFits ? [new Fitter(job, { kernels, pause })] : [])];
    await unlessAborted(Promise.all(fitters.map(drain)), job.signal);
  } finally {
    stopped.abort();
    await Promise.all(workers.map((worker) => worker.close()));
  }
}
