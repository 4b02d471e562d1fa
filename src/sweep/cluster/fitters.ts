// A cluster worker's threads. They are kept between jobs, each set up for the settings of its last.
import { chooseInstructionSet } from '../../backends/instruction-sets.js';
import type { Kernels } from '../../backends/kernel.js';
import { loadKernels } from '../../models/kernels.js';
import type { Block } from '../../store/block.js';
import type { Settings } from '../../store/plan.js';
import { openHardware, paysForStart } from '../auto/decision.js';
import type { Task } from '../fitter.js';
import { warnOfLoss } from '../gpu.js';
import type { Execution } from '../options.js';
import { secondsSince } from '../../clock.js';
import type { Gpu } from '../../backends/gpu/process.js';
import type { RemoteFitter } from '../workers/remote.js';
import { fitterSettingsOf } from '../workers/settings.js';
import { SharedGpu } from '../workers/shared-gpu.js';

/** What the threads have done with one sweep's settings. */
interface JobRecord {
  readonly key: string;
  readonly kernels: Kernels;
  /** Summed over the threads. */
  seconds: number;
}

export class ClusterFitters {
  private readonly idle: RemoteFitter[] = [];
  private readonly all = new Map<RemoteFitter, JobRecord>();
  private readonly closing = new AbortController();
  private record: JobRecord | undefined;
  private jobs = 0;
  private readonly gpu: SharedGpu;
  private opening: Promise<void> | undefined;

  /** @param onError hears of a failure outside any job */
  constructor(
    private readonly execution: Execution,
    private readonly onError: (error: unknown) => void,
  ) {
    this.gpu = new SharedGpu(execution.threads);
  }

  /** It is closed with the threads. */
  addGpu(gpu: Gpu): void {
    this.gpu.add(gpu, this.execution.backend === 'gpu');
    warnOfLoss(gpu, 'going on with the CPU', this.execution.onNotice, this.onError);
    for (const fitter of this.all.keys()) this.gpu.offerTo(fitter);
  }

  async fit(settings: Settings, task: Omit<Task, 'series'>): Promise<Block[]> {
    const [fitter, record] = await this.take(settings);
    const began = performance.now();
    try {
      const blocks = await fitter.fit({ ...task, series: this.jobs++ }, () => undefined);
      this.idle.push(fitter);
      // A worker cannot see how much of a sweep is left, and expects as much again as it has done.
      record.seconds += secondsSince(began);
      const { wantedShaders } = this.gpu;
      if (wantedShaders > 0 && paysForStart(record.seconds, wantedShaders))
        this.opening ??= this.openGpu().catch(this.onError);
      return blocks;
    } catch (error) {
      await this.retire(fitter);
      throw error;
    }
  }

  async close(): Promise<void> {
    this.closing.abort();
    await this.opening;
    await Promise.all([this.gpu.close(), ...[...this.all.keys()].map((fitter) => this.retire(fitter))]);
  }

  private async take(settings: Settings): Promise<[RemoteFitter, JobRecord]> {
    const [key, simd] = [JSON.stringify(settings), chooseInstructionSet(this.execution.simd)];
    if (this.record?.key !== key) {
      this.record = { key, kernels: loadKernels(settings, simd), seconds: 0 };
      this.gpu.wantedShaders = 0;
    }
    const { record } = this;
    for (let fitter; (fitter = this.idle.pop());) {
      if (this.all.get(fitter)?.key === key) return [fitter, record];
      await this.retire(fitter);
    }
    const fitter = this.gpu.startThread();
    const mayAskForGpu = this.execution.backend === 'auto';
    fitter.setUp({ ...fitterSettingsOf(settings), simd, kernels: record.kernels, mayAskForGpu });
    this.gpu.offerTo(fitter);
    this.all.set(fitter, record);
    return [fitter, record];
  }

  private async openGpu(): Promise<void> {
    const gpu = await openHardware({ ...this.execution, signal: this.closing.signal });
    if (gpu) this.addGpu(gpu);
  }

  private async retire(fitter: RemoteFitter): Promise<void> {
    this.all.delete(fitter);
    await fitter.close();
  }
}
