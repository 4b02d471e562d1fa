// A cluster worker. Fits run on other threads or in the GPU process, so that this thread is free to hold its jobs' locks.
import { once } from 'node:events';
import { Worker } from 'bullmq';
import type { SimdKernel } from '../../backends/simd.js';
import { loadKernels } from '../../spaces/kernels.js';
import type { Block } from '../block.js';
import { chooseGpu } from '../execute.js';
import type { Task } from '../fitter.js';
import type { Execution } from '../options.js';
import type { Settings } from '../plan.js';
import { messageOf } from '../workers/protocol.js';
import { RemoteFitter } from '../workers/remote.js';
import { connect, QUEUE } from './connection.js';
import { briefOf, decodeJob, encodeBlocks } from './messages.js';

/** A job whose worker has been silent this long goes to another. */
const LOCK_MILLISECONDS = 10_000;

interface Slot {
  readonly key: string;
  readonly fitter: RemoteFitter;
  readonly onGpu: boolean;
}

/** Keeps fitters between jobs, each set up for the settings of its last. */
class Pool {
  private readonly idle: Slot[] = [];
  private readonly all = new Set<Slot>();
  private kernels: { readonly key: string; readonly compiled: Map<string, SimdKernel> } | undefined;
  private jobs = 0;
  private gpuLost = false;
  private gpuTaken = false;

  constructor(private readonly execution: Execution) {}

  async fit(settings: Settings, task: Omit<Task, 'series'>): Promise<Block[]> {
    const slot = await this.take(settings);
    try {
      const blocks = await slot.fitter.fit({ ...task, series: this.jobs++ }, () => undefined);
      this.idle.push(slot);
      return blocks;
    } catch (error) {
      await this.retire(slot);
      if (!slot.onGpu || this.execution.signal?.aborted) throw error;
      this.gpuLost = true;
      this.execution.onNotice({
        level: 'warn',
        message: `the GPU was lost (${messageOf(error)}); going on with the CPU`,
      });
      return this.fit(settings, task);
    }
  }

  async close(): Promise<void> {
    await Promise.all([...this.all].map((slot) => this.retire(slot)));
  }

  private async take(settings: Settings): Promise<Slot> {
    const key = JSON.stringify(settings);
    for (let slot; (slot = this.idle.pop());) {
      if (slot.key === key) return slot;
      await this.retire(slot);
    }
    const brief = briefOf(settings);
    const mayTakeGpu = !this.gpuLost && !this.gpuTaken;
    this.gpuTaken ||= mayTakeGpu;
    const gpu = mayTakeGpu ? await chooseGpu(this.execution, settings) : undefined;
    if (mayTakeGpu && !gpu) this.gpuTaken = false;
    if (!gpu && this.kernels?.key !== key) this.kernels = { key, compiled: loadKernels(settings) };
    const slot = { key, fitter: gpu ?? RemoteFitter.onThread(), onGpu: gpu !== undefined };
    slot.fitter.setUp({ ...brief, kernels: gpu ? undefined : this.kernels?.compiled });
    this.all.add(slot);
    return slot;
  }

  private async retire(slot: Slot): Promise<void> {
    this.all.delete(slot);
    if (slot.onGpu) this.gpuTaken = false;
    await slot.fitter.close();
  }
}

/** Takes jobs until the signal is aborted. Those in hand then go to other workers. */
export async function serveCluster(url: string, execution: Execution): Promise<void> {
  const { backend, threads, onNotice, signal = new AbortController().signal } = execution;
  if (backend === 'gpu') await (await chooseGpu(execution, { window: 0, starts: 0 }))?.close();
  const { client, close } = await connect(url, onNotice);
  const pool = new Pool(execution);
  const fit = async ({ data }: { readonly data: unknown }): Promise<object> => {
    const { settings, task } = decodeJob(data);
    const blocks = await pool.fit(settings, task);
    onNotice({ level: 'info', message: `fitted ${blocks.length} block(s) of ${JSON.stringify(task.sample.name)}` });
    return encodeBlocks(blocks);
  };
  const worker = new Worker(QUEUE, fit, {
    connection: client,
    concurrency: backend === 'gpu' ? 1 : threads,
    lockDuration: LOCK_MILLISECONDS,
    stalledInterval: LOCK_MILLISECONDS / 4,
    maxStalledCount: 20,
  });
  worker.on('failed', (_job, error) => signal.aborted || onNotice({ level: 'warn', message: error.message }));
  // A lost lock or connection needs nothing of this worker: the job is run again.
  worker.on('error', () => undefined);
  onNotice({ level: 'info', message: 'waiting for jobs' });
  if (!signal.aborted) await once(signal, 'abort');
  await Promise.race([
    worker.close(true),
    new Promise((resolve) => setTimeout(resolve, LOCK_MILLISECONDS / 4).unref()),
  ]);
  await close();
  await pool.close();
}
