// A cluster worker's fitters. They are kept between jobs, each set up for the settings of its last.
import { chooseInstructionSet } from '../../backends/instruction-sets.js';
import type { Kernels } from '../../backends/kernel.js';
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
  kernels?: Kernels;
  gpu: 'untried' | 'on trial' | 'judged';
}

interface PooledFitter {
  readonly record: JobRecord;
  readonly fitter: RemoteFitter;
  readonly gpu: Gpu | undefined;
}

export class ClusterFitters {
  private readonly idle: PooledFitter[] = [];
  private readonly all = new Set<PooledFitter>();
  private record: JobRecord | undefined;
  private jobs = 0;
  private gpuLost = false;

  constructor(private readonly execution: Execution) {}

  async fit(settings: Settings, task: Omit<Task, 'series'>): Promise<Block[]> {
    const pooled = await this.take(settings);
    const began = performance.now();
    let fits = 0;
    try {
      const blocks = await pooled.fitter.fit({ ...task, series: this.jobs++ }, (count) => (fits += count));
      if (this.review(pooled, fits, blocks.length, began)) this.idle.push(pooled);
      else await this.retire(pooled);
      return blocks;
    } catch (error) {
      await this.retire(pooled);
      if (!pooled.gpu || this.execution.signal?.aborted) throw error;
      this.gpuLost = true;
      this.execution.onNotice({
        level: 'warn',
        message: `the GPU was lost (${messageOf(error)}); going on with the CPU`,
      });
      return this.fit(settings, task);
    }
  }

  async close(): Promise<void> {
    await Promise.all([...this.all].map((pooled) => this.retire(pooled)));
  }

  /** Whether to keep a fitter after a job. A GPU takes the place of one thread, so that is what it must beat. */
  private review({ record, gpu }: PooledFitter, fits: number, blocks: number, began: number): boolean {
    if (!gpu) {
      record.fits += fits;
      record.blocks += blocks;
      record.seconds += secondsSince(began);
    }
    if (!gpu || record.gpu !== 'on trial') return true;
    record.gpu = 'judged';
    const decision = judge(paceOf(gpu, fits, began), [record]);
    this.execution.onNotice(announce(decision, gpu));
    return decision.backend === 'gpu';
  }

  private async take(settings: Settings): Promise<PooledFitter> {
    const key = JSON.stringify(settings);
    if (this.record?.key !== key) this.record = { key, fits: 0, blocks: 0, seconds: 0, gpu: 'untried' };
    const { record } = this;
    let gpu = await this.gpuOnTrial(record, settings);
    for (let pooled; !gpu && (pooled = this.idle.pop());) {
      if (pooled.record.key === key) return pooled;
      await this.retire(pooled);
    }
    if (this.execution.backend === 'gpu' && !this.gpuLost) gpu = await chooseGpu(this.execution);
    const pooled = { record, gpu, fitter: gpu?.remote ?? RemoteFitter.onThread() };
    const simd = chooseInstructionSet(this.execution.simd);
    pooled.fitter.setUp({
      ...fitterSettingsOf(settings),
      simd,
      kernels: gpu ? undefined : (record.kernels ??= loadKernels(settings, simd)),
    });
    this.all.add(pooled);
    return pooled;
  }

  /** A worker cannot see how much of a sweep is left, and expects as much again as it has done. */
  private async gpuOnTrial(record: JobRecord, { models }: Settings): Promise<Gpu | undefined> {
    const { execution } = this;
    if (execution.backend !== 'auto' || this.gpuLost || record.gpu !== 'untried') return undefined;
    if ([...this.all].some(({ gpu }) => gpu)) return undefined;
    const pace = { fits: record.fits, seconds: record.seconds / execution.threads };
    if (!planTrial(pace, { ...record, models: models.length })) return undefined;
    record.gpu = 'on trial';
    const gpu = await openHardware(execution);
    return typeof gpu === 'string' ? void execution.onNotice(announce({ backend: 'cpu', reason: gpu })) : gpu;
  }

  private async retire(pooled: PooledFitter): Promise<void> {
    this.all.delete(pooled);
    await pooled.fitter.close();
  }
}
