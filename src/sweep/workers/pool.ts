// The threads that fit one list of models, of which the calling one may be one, and the GPU that they may share.
// Each is started and set up when it is first needed, and kept until the pool is closed.
import { setImmediate as yieldToEvents } from 'node:timers/promises';
import type { Kernels } from '../../backends/kernel.js';
import { loadKernels } from '../../models/kernels.js';
import { secondsSince } from '../../clock.js';
import type { Gpu } from '../../backends/gpu/process.js';
import { createWorker } from './local.js';
import type { PoolWorker, Setup } from './protocol.js';
import type { RemoteFitter } from './remote.js';
import { SharedGpu } from './shared-gpu.js';

/** With more threads than this, the calling one has enough to do in handing out tasks and storing them. */
const MOST_THREADS_WITH_CALLER = 4;

export class WorkerPool {
  /** Spent on the kernels that the CPU's workers share. */
  compileSeconds = 0;
  readonly gpu: SharedGpu;
  /** Hears of a failure outside any task. */
  onError: ((error: unknown) => void) | undefined;
  private kernels: Kernels | undefined;
  private caller: Promise<PoolWorker> | undefined;
  private readonly threads: RemoteFitter[] = [];
  private readonly closing = new AbortController();

  /** @param mostThreads counts the calling thread, if that fits too */
  constructor(
    private setup: Omit<Setup, 'kernels'>,
    private readonly mostThreads: number,
  ) {
    this.gpu = new SharedGpu(mostThreads);
  }

  get threadCount(): number {
    return this.threads.length + (this.caller ? 1 : 0);
  }

  /** The workers that share so many blocks. The calling thread is last, so that the others get their tasks first. */
  async workersFor(blocks: number): Promise<PoolWorker[]> {
    this.closing.signal.throwIfAborted();
    const count = Math.min(this.mostThreads, blocks);
    if (count === 0) return [];
    const callerFits = count <= MOST_THREADS_WITH_CALLER;
    const others = callerFits ? count - 1 : count;
    // They start while the kernels are compiled.
    const started = Array.from({ length: others - this.threads.length }, () => this.gpu.startThread());
    this.threads.push(...started);
    const kernels = (this.kernels ??= this.compile());
    for (const thread of started) this.setUp(thread);
    const workers = this.threads.slice(0, others);
    if (!callerFits) return workers;
    const pause = (): Promise<void> => yieldToEvents(undefined, { signal: this.closing.signal });
    const create = async (): Promise<PoolWorker> => {
      const caller = await createWorker(this.setup, { kernels, pause }, (news) => this.gpu.hear(caller, news));
      return this.gpu.offerTo(caller);
    };
    return [...workers, await (this.caller ??= create())];
  }

  /** As `SharedGpu` has it. It is closed with the pool. */
  addGpu(gpu: Gpu, isForced: boolean): void {
    this.gpu.add(gpu, isForced);
    for (const thread of this.threads) this.gpu.offerTo(thread);
    void this.caller?.then((caller) => this.gpu.offerTo(caller));
  }

  /** The models must be the same, as the workers keep their kernels and shaders. */
  setUpAgain(setup: Omit<Setup, 'kernels'>): void {
    this.setup = setup;
    this.dropCaller();
    for (const thread of this.threads) this.setUp(thread);
  }

  /** Tasks in hand are abandoned. */
  async close(): Promise<void> {
    this.closing.abort();
    this.dropCaller();
    await Promise.all([this.gpu, ...this.threads].map((worker) => worker.close()));
  }

  private setUp(thread: RemoteFitter): void {
    thread.setUp({ ...this.setup, kernels: this.kernels });
    this.gpu.offerTo(thread);
  }

  private dropCaller(): void {
    this.caller?.then((caller) => caller.useGpu(undefined)).catch(() => undefined);
    this.caller = undefined;
  }

  private compile(): Kernels {
    const began = performance.now();
    const kernels = loadKernels(this.setup.settings, this.setup.simd);
    this.compileSeconds = secondsSince(began);
    return kernels;
  }
}
