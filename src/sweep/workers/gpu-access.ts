// One thread's access to the GPU process.
import type { GpuAccess } from '../../backends/backend.js';
import { GpuClient } from '../../backends/gpu/client.js';
import type { GpuNews, GpuOffer } from '../../backends/gpu/protocol.js';

export class ThreadGpu implements GpuAccess {
  device: GpuClient | undefined;
  isForced = false;
  private wantedShaders = 0;

  /** @param mayAsk whether a device may be opened if the thread asks for one */
  constructor(
    readonly mayAsk: boolean,
    private readonly tell: (news: GpuNews) => void,
  ) {}

  accept(offer: GpuOffer): void {
    this.isForced = offer.isForced;
    this.device = new GpuClient(offer, (reason) => this.giveUp(reason, true));
  }

  ask(shaders: number): void {
    this.tell({ wantedShaders: (this.wantedShaders += shaders) });
  }

  noteCompiled(): void {
    this.tell({ hasCompiled: true });
  }

  giveUp(gpuLost: string, isCutOff = false): void {
    if (!this.device) return;
    this.close();
    this.tell({ gpuLost, isCutOff });
  }

  close(): void {
    this.device?.close();
    this.device = undefined;
  }
}
