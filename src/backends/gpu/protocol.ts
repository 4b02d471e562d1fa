// The messages about the GPU that a sweep exchanges with the GPU process and with its threads. Their rounds go by socket.
import type { GpuAddress } from '../backend.js';
import type { AdapterDescription, DeviceChoice } from './choice.js';
import type { DeviceCounts } from './counts.js';
import type { ThreadSeconds } from './threads.js';
import type { Meter } from '../meter.js';

export interface GpuArguments {
  readonly device?: DeviceChoice;
  /** Of its socket, and the private folder that this is in, where sockets are files. */
  readonly path: string;
  readonly folder?: string;
}

/** All that the GPU process has done so far. */
export type GpuUsage = Readonly<DeviceCounts & Meter> & Partial<ThreadSeconds>;

export interface Greeting {
  /** The one in use, and all that the machine has. */
  readonly adapter: AdapterDescription;
  readonly adapters: readonly AdapterDescription[];
  /** How many values of data all the threads together may keep on the device. */
  readonly room: number;
}

export type GpuReply =
  | Greeting
  | { readonly refusals: readonly string[] }
  | { readonly error: string }
  /** A heartbeat. The next may be so many seconds late, as the process is about to be busy. */
  | { readonly usage: GpuUsage; readonly busySeconds?: number; readonly wasAsked?: boolean };

export interface GpuOffer extends GpuAddress {
  readonly isForced: boolean;
}

export interface GpuLoss {
  readonly gpuLost: string;
  /** Whether it is only the connection that has ended. */
  readonly isCutOff: boolean;
}

/** What a thread has to say of the GPU: that it has a use for so many shaders, that it has them, or why it has given up. */
export type GpuNews = { readonly wantedShaders: number } | { readonly hasCompiled: true } | GpuLoss;

export const HEARTBEAT_MILLISECONDS = 1000;

/** The only request. */
export const ASK_USAGE = 'usage';
