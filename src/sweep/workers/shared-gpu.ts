// The one GPU of some threads: what they say of it, and their shares of it.
import type { GpuNews, GpuOffer } from './gpu-protocol.js';
import type { Gpu } from './gpu-process.js';
import type { PoolWorker } from './protocol.js';

export class SharedGpu {
  /** The most that a thread would have a use for, if it may ask for a GPU. */
  wantedShaders = 0;
  private open: { readonly gpu: Gpu; readonly offer: GpuOffer } | undefined;

  constructor(private readonly mostThreads: number) {}

  /** Whether one has been added, and not lost since. */
  get isUsable(): boolean {
    return this.open !== undefined && this.open.gpu.process.loss === undefined;
  }

  /** @param isForced whether it takes all that it can, and not only what it is faster at */
  add(gpu: Gpu, isForced: boolean): void {
    this.open = { gpu, offer: { path: gpu.process.socket.path, room: gpu.room / this.mostThreads, isForced } };
  }

  offerTo(worker: PoolWorker): PoolWorker {
    if (this.isUsable) worker.useGpu(this.open?.offer);
    return worker;
  }

  readonly hear = (news: GpuNews): void => {
    if ('gpuLost' in news) this.open?.gpu.process.hearOf(news);
    else this.wantedShaders = Math.max(this.wantedShaders, news.wantedShaders);
  };

  async close(): Promise<void> {
    await this.open?.gpu.process.close();
  }
}
