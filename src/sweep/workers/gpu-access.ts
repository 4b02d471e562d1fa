// One thread's access to the GPU process.
import type { GpuAccess } from '../../backends/backend.js';
import type { GpuAddress } from '../../backends/gpu/channel.js';
import { GpuClient } from '../../backends/gpu/client.js';

export interface GpuOffer extends GpuAddress {
  readonly isForced: boolean;
}

export interface GpuLoss {
  readonly gpuLost: string;
  /** Whether it is only the connection that has ended. */
  readonly isCutOff: boolean;
}

/** What a thread has to say of the GPU: that it would have a use for so many shaders, or why it has given it up. */
export type GpuNews = { readonly wantedShaders: number } | GpuLoss;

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
