// The one GPU of some threads: what they say of it, and their shares of it.
import type { GpuNews, GpuOffer } from '../../backends/gpu/protocol.js';
import type { Gpu } from '../../backends/gpu/process.js';
import type { PoolWorker } from './protocol.js';
import { RemoteFitter } from './remote.js';

export class SharedGpu {
  /** The most that a thread would have a use for, if it may ask for a GPU. */
  wantedShaders = 0;
  /** Hears when it has begun to serve more threads. */
  onServing: (() => void) | undefined;
  private readonly compiled = new WeakSet<PoolWorker>();
  private open: { readonly gpu: Gpu; readonly offer: GpuOffer } | undefined;

  constructor(private readonly mostThreads: number) {}

  /** Whether one has been added, and not lost since. */
  private get isUsable(): boolean {
    return this.open !== undefined && this.open.gpu.process.loss === undefined;
  }

  /** Whether the thread's new windows can go to it. Unless it is forced, they stay on the CPU until the shaders are there. */
  serves(worker: PoolWorker): boolean {
    return this.isUsable && (this.open?.offer.isForced === true || this.compiled.has(worker));
  }

  /** @param isForced whether it takes all that it can, and not only what it is faster at */
  add(gpu: Gpu, isForced: boolean): void {
    this.open = { gpu, offer: { path: gpu.process.socket.path, room: gpu.room / this.mostThreads, isForced } };
  }

  offerTo(worker: PoolWorker): PoolWorker {
    if (this.isUsable) worker.useGpu(this.open?.offer);
    return worker;
  }

  hear(worker: PoolWorker, news: GpuNews): void {
    if ('gpuLost' in news) this.open?.gpu.process.hearOf(news);
    else if ('wantedShaders' in news) this.wantedShaders = Math.max(this.wantedShaders, news.wantedShaders);
    else {
      this.compiled.add(worker);
      this.onServing?.();
    }
  }

  startThread(): RemoteFitter {
    const thread = RemoteFitter.onThread((news) => this.hear(thread, news));
    return thread;
  }

  async close(): Promise<void> {
    await this.open?.gpu.process.close();
  }
}
