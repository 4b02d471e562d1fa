// A cluster worker's threads. They are kept between jobs, each set up for the settings of its last.
import { chooseInstructionSet } from '../../backends/instruction-sets.js';
import type { Kernels } from '../../backends/kernel.js';
import { loadKernels } from '../../models/kernels.js';
import type { Block } from '../../store/block.js';
import type { Settings } from '../../store/plan.js';
import { openHardware, paysForStart } from '../auto/decision.js';
import type { Task } from '../fitter.js';
import type { Execution } from '../options.js';
import { secondsSince } from '../workers/clock.js';
import type { GpuNews } from '../workers/gpu-protocol.js';
import { offerOf, type Gpu } from '../workers/gpu-process.js';
import { RemoteFitter } from '../workers/remote.js';
import { fitterSettingsOf } from '../workers/settings.js';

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
  private wantedShaders = 0;
  private gpu: Gpu | undefined;
  private opening: Promise<void> | undefined;

  /** @param gpu if the options insist on one. It is closed with the threads. */
  constructor(
    private readonly execution: Execution,
    gpu?: Gpu,
  ) {
    if (gpu) this.addGpu(gpu);
  }

  async fit(settings: Settings, task: Omit<Task, 'series'>): Promise<Block[]> {
    const [fitter, record] = await this.take(settings);
    const began = performance.now();
    try {
      const blocks = await fitter.fit({ ...task, series: this.jobs++ }, () => undefined);
      this.idle.push(fitter);
      // A worker cannot see how much of a sweep is left, and expects as much again as it has done.
      record.seconds += secondsSince(began);
      if (this.wantedShaders > 0 && paysForStart(record.seconds, this.wantedShaders)) this.opening ??= this.openGpu();
      return blocks;
    } catch (error) {
      await this.retire(fitter);
      throw error;
    }
  }

  async close(): Promise<void> {
    this.closing.abort();
    await this.opening;
    await Promise.all([this.gpu?.process.close(), ...[...this.all.keys()].map((fitter) => this.retire(fitter))]);
  }

  private async take(settings: Settings): Promise<[RemoteFitter, JobRecord]> {
    const [key, simd] = [JSON.stringify(settings), chooseInstructionSet(this.execution.simd)];
    if (this.record?.key !== key) {
      this.record = { key, kernels: loadKernels(settings, simd), seconds: 0 };
      this.wantedShaders = 0;
    }
    const { record } = this;
    for (let fitter; (fitter = this.idle.pop());) {
      if (this.all.get(fitter)?.key === key) return [fitter, record];
      await this.retire(fitter);
    }
    const fitter = RemoteFitter.onThread((news) => this.hear(news));
    const mayAskForGpu = this.execution.backend === 'auto';
    fitter.setUp({ ...fitterSettingsOf(settings), simd, kernels: record.kernels, mayAskForGpu });
    this.offerGpu(fitter);
    this.all.set(fitter, record);
    return [fitter, record];
  }

  private hear(news: GpuNews): void {
    if ('gpuLost' in news) this.gpu?.process.hearOf(news);
    else this.wantedShaders = Math.max(this.wantedShaders, news.wantedShaders);
  }

  private async openGpu(): Promise<void> {
    const gpu = await openHardware({ ...this.execution, signal: this.closing.signal });
    if (gpu) this.addGpu(gpu);
  }

  private addGpu(gpu: Gpu): void {
    this.gpu = gpu;
    gpu.process.onLost = (reason) =>
      this.execution.onNotice({ level: 'warn', message: `the GPU was lost (${reason}); going on with the CPU` });
    if (gpu.process.loss !== undefined) gpu.process.onLost(gpu.process.loss);
    for (const fitter of this.all.keys()) this.offerGpu(fitter);
  }

  private offerGpu(fitter: RemoteFitter): void {
    const { gpu, execution } = this;
    if (gpu && gpu.process.loss === undefined)
      fitter.useGpu(offerOf(gpu, execution.threads, execution.backend === 'gpu'));
  }

  private async retire(fitter: RemoteFitter): Promise<void> {
    this.all.delete(fitter);
    await fitter.close();
  }
}
