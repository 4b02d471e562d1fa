// A cluster worker's fitters. They are kept between jobs, each set up for the settings of its last.
import type { SimdKernel } from '../../backends/simd.js';
import { loadKernels } from '../../models/kernels.js';
import { judge, planTrial } from '../auto/decision.js';
import { announce, openHardware, paceOf } from '../auto/trial.js';
import type { Block } from '../../store/block.js';
import type { Task } from '../fitter.js';
import { chooseGpu } from '../gpu.js';
import type { Execution } from '../options.js';
import type { Settings } from '../../store/plan.js';
import { secondsSince } from '../workers/clock.js';
import { messageOf } from '../workers/protocol.js';
import { RemoteFitter, type Gpu } from '../workers/remote.js';
import { fitterSettingsOf } from '../workers/settings.js';

/** What the threads have done with one sweep's settings. */
interface JobRecord {
  readonly key: string;
  fits: number;
  blocks: number;
  /** Summed over the threads. */
  seconds: number;
  kernels?: Map<string, SimdKernel>;
  gpu: 'untried' | 'on trial' | 'judged';
}

interface PooledFitter {
  readonly history: JobRecord;
  readonly fitter: RemoteFitter;
  readonly gpu: Gpu | undefined;
}

export class Pool {
  private readonly idle: PooledFitter[] = [];
  private readonly all = new Set<PooledFitter>();
  private history: JobRecord | undefined;
  private jobs = 0;
  private gpuLost = false;

  constructor(private readonly execution: Execution) {}

  async fit(settings: Settings, task: Omit<Task, 'series'>): Promise<Block[]> {
    const slot = await this.take(settings);
    const began = performance.now();
    let fits = 0;
    try {
      const blocks = await slot.fitter.fit({ ...task, series: this.jobs++ }, (count) => (fits += count));
      if (this.review(slot, fits, blocks.length, began)) this.idle.push(slot);
      else await this.retire(slot);
      return blocks;
    } catch (error) {
      await this.retire(slot);
      if (!slot.gpu || this.execution.signal?.aborted) throw error;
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

  /** Whether to keep a slot after a job. A GPU takes the place of one thread, so that is what it must beat. */
  private review({ history, gpu }: PooledFitter, fits: number, blocks: number, began: number): boolean {
    if (!gpu) {
      history.fits += fits;
      history.blocks += blocks;
      history.seconds += secondsSince(began);
    }
    if (!gpu || history.gpu !== 'on trial') return true;
    history.gpu = 'judged';
    const verdict = judge(paceOf(gpu, fits, began), [history]);
    this.execution.onNotice(announce(verdict, gpu));
    return verdict.backend === 'gpu';
  }

  private async take(settings: Settings): Promise<PooledFitter> {
    const key = JSON.stringify(settings);
    if (this.history?.key !== key) this.history = { key, fits: 0, blocks: 0, seconds: 0, gpu: 'untried' };
    const { history } = this;
    let gpu = await this.gpuOnTrial(history, settings);
    for (let slot; !gpu && (slot = this.idle.pop());) {
      if (slot.history.key === key) return slot;
      await this.retire(slot);
    }
    if (this.execution.backend === 'gpu' && !this.gpuLost) gpu = await chooseGpu(this.execution);
    const slot = { history, gpu, fitter: gpu?.remote ?? RemoteFitter.onThread() };
    slot.fitter.setUp({
      ...fitterSettingsOf(settings),
      kernels: gpu ? undefined : (history.kernels ??= loadKernels(settings)),
    });
    this.all.add(slot);
    return slot;
  }

  /** A worker cannot see how much of a sweep is left, and expects as much again as it has done. */
  private async gpuOnTrial(history: JobRecord, { models }: Settings): Promise<Gpu | undefined> {
    const { execution } = this;
    if (execution.backend !== 'auto' || this.gpuLost || history.gpu !== 'untried') return undefined;
    if ([...this.all].some(({ gpu }) => gpu)) return undefined;
    const pace = { fits: history.fits, seconds: history.seconds / execution.threads };
    if (!planTrial(pace, { ...history, models: models.length })) return undefined;
    history.gpu = 'on trial';
    const gpu = await openHardware(execution);
    return typeof gpu === 'string' ? void execution.onNotice(announce({ backend: 'cpu', reason: gpu })) : gpu;
  }

  private async retire(slot: PooledFitter): Promise<void> {
    this.all.delete(slot);
    await slot.fitter.close();
  }
}
