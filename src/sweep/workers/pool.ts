// The workers that fit one list of models: the calling thread, other threads, and the GPU process.
// Each is started and set up when it is first needed, and kept until the pool is closed.
import { setImmediate as yieldToEvents } from 'node:timers/promises';
import type { Kernels } from '../../backends/kernel.js';
import { loadKernels } from '../../models/kernels.js';
import { secondsSince } from './clock.js';
import { createWorker } from './local.js';
import type { PoolWorker, Setup } from './protocol.js';
import { RemoteFitter, type Gpu } from './remote.js';

/** With more threads than this, the calling one has enough to do in handing out tasks and storing them. */
const MOST_THREADS_WITH_CALLER = 4;

export class WorkerPool {
  /** Spent on the kernels that the CPU's workers share. */
  compileSeconds = 0;
  private kernels: Kernels | undefined;
  private caller: Promise<PoolWorker> | undefined;
  private readonly threads: RemoteFitter[] = [];
  private gpu: RemoteFitter | undefined;
  private readonly closing = new AbortController();

  /** @param mostThreads counts the calling thread, if that fits too */
  constructor(
    private setup: Omit<Setup, 'kernels'>,
    private readonly mostThreads: number,
  ) {}

  /** The workers that share so many blocks. The calling thread is last, so that the others get their tasks first. */
  async cpuWorkers(blocks: number): Promise<PoolWorker[]> {
    this.closing.signal.throwIfAborted();
    const count = Math.min(this.mostThreads, blocks);
    if (count === 0) return [];
    const callerFits = count <= MOST_THREADS_WITH_CALLER;
    const others = callerFits ? count - 1 : count;
    // They start while the kernels are compiled.
    const started = Array.from({ length: others - this.threads.length }, () => RemoteFitter.onThread());
    this.threads.push(...started);
    const kernels = (this.kernels ??= this.compile());
    for (const thread of started) thread.setUp({ ...this.setup, kernels });
    const workers = this.threads.slice(0, others);
    if (!callerFits) return workers;
    const pause = (): Promise<void> => yieldToEvents(undefined, { signal: this.closing.signal });
    return [...workers, await (this.caller ??= createWorker(this.setup, { kernels, pause }))];
  }

  /** Sets up an open GPU process, which is then closed with the pool if not before. */
  addGpu({ remote }: Gpu): void {
    (this.gpu = remote).setUp(this.setup);
  }

  /** The models must be the same, as the workers keep their kernels and shaders. */
  setUpAgain(setup: Omit<Setup, 'kernels'>): void {
    this.setup = setup;
    this.caller = undefined;
    for (const thread of this.threads) thread.setUp({ ...setup, kernels: this.kernels });
    this.gpu?.setUp(setup);
  }

  /** Tasks in hand are abandoned. */
  async close(): Promise<void> {
    this.closing.abort();
    await Promise.all([...this.threads, this.gpu].map((worker) => worker?.close()));
  }

  private compile(): Kernels {
    const began = performance.now();
    const kernels = loadKernels(this.setup.settings, this.setup.simd);
    this.compileSeconds = secondsSince(began);
    return kernels;
  }
}
