// A cluster worker's threads. They are kept between jobs, each set up for the settings of its last.
import { chooseInstructionSet } from '../../backends/instruction-sets.js';
import type { Kernels } from '../../backends/kernel.js';
import { loadKernels } from '../../models/kernels.js';
import type { Settings } from '../../store/plan.js';
import { openHardware, paysForStart } from '../auto/decision.js';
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

interface Thread {
  readonly fitter: RemoteFitter;
  readonly record: JobRecord;
  jobs: number;
  /** When its time was last added to the record. */
  countedAt: number;
}

export class ClusterFitters {
  private readonly threads = new Set<Thread>();
  private readonly closing = new AbortController();
  private record: JobRecord | undefined;
  /** Jobs get their threads in turn, so that one sweep's cannot keep another's waiting for ever. */
  private turn: Promise<unknown> = Promise.resolve();
  private onJobEnded: (() => void) | undefined;
  private readonly gpu: SharedGpu;
  private opening: Promise<void> | undefined;

  /** @param onError hears of a failure outside any job */
  constructor(
    private readonly execution: Execution,
    private readonly onError: (error: unknown) => void,
  ) {
    this.gpu = new SharedGpu(execution.threads);
  }

  /** Whether new windows can go to a GPU. */
  get hasGpu(): boolean {
    return [...this.threads].some(({ fitter }) => this.gpu.serves(fitter));
  }

  /** It is closed with the threads. */
  addGpu(gpu: Gpu): void {
    this.gpu.add(gpu, this.execution.backend === 'gpu');
    warnOfLoss(gpu, 'going on with the CPU', this.execution.onNotice, this.onError);
    for (const { fitter } of this.threads) this.gpu.offerTo(fitter);
  }

  /** Does a job on the least busy thread for its settings. Jobs that overlap there share its lanes. */
  async use<Result>(settings: Settings, job: (fitter: RemoteFitter) => Promise<Result>): Promise<Result> {
    const taken = this.turn.then(() => this.take(settings));
    this.turn = taken.catch(() => undefined);
    const thread = await taken;
    try {
      const result = await job(thread.fitter);
      // A worker cannot see how much of a sweep is left, and expects as much again as it has done.
      thread.record.seconds += secondsSince(thread.countedAt);
      thread.countedAt = performance.now();
      const { wantedShaders } = this.gpu;
      if (wantedShaders > 0 && paysForStart(thread.record.seconds, wantedShaders))
        this.opening ??= this.openGpu().catch(this.onError);
      return result;
    } catch (error) {
      await this.retire(thread);
      throw error;
    } finally {
      thread.jobs--;
      this.onJobEnded?.();
    }
  }

  async close(): Promise<void> {
    this.closing.abort();
    await this.opening;
    await Promise.all([this.gpu.close(), ...[...this.threads].map((thread) => this.retire(thread))]);
  }

  private async take(settings: Settings): Promise<Thread> {
    const key = JSON.stringify(settings);
    for (;;) {
      this.closing.signal.throwIfAborted();
      const all = [...this.threads].sort((one, other) => one.jobs - other.jobs);
      const suited = all.find(({ record }) => record.key === key);
      const isFull = all.length >= this.execution.threads;
      if (suited?.jobs === 0) return this.assign(suited);
      if (all[0]?.jobs === 0) await this.retire(all[0]);
      else if (!isFull) return this.assign(this.start(settings, key));
      else if (suited) return this.assign(suited);
      else await new Promise<void>((resolve) => (this.onJobEnded = resolve));
    }
  }

  private assign(thread: Thread): Thread {
    if (thread.jobs++ === 0) thread.countedAt = performance.now();
    return thread;
  }

  private start(settings: Settings, key: string): Thread {
    const simd = chooseInstructionSet(this.execution.simd);
    if (this.record?.key !== key) {
      this.record = { key, kernels: loadKernels(settings, simd), seconds: 0 };
      this.gpu.wantedShaders = 0;
    }
    const mayAskForGpu = this.execution.backend === 'auto';
    const setup = { ...fitterSettingsOf(settings), simd, kernels: this.record.kernels, mayAskForGpu };
    const thread = { fitter: this.gpu.startThread(), record: this.record, jobs: 0, countedAt: 0 };
    thread.fitter.setUp(setup);
    this.gpu.offerTo(thread.fitter);
    this.threads.add(thread);
    return thread;
  }

  private async openGpu(): Promise<void> {
    const gpu = await openHardware({ ...this.execution, signal: this.closing.signal });
    if (gpu) this.addGpu(gpu);
  }

  private async retire(thread: Thread): Promise<void> {
    if (this.threads.delete(thread)) await thread.fitter.close();
  }
}
