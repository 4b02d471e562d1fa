// The messages between the GPU process and the process that started it. The fitting threads have sockets of their own.
import type { AdapterDescription, DeviceChoice } from '../../backends/gpu/choice.js';
import type { DeviceCounts } from '../../backends/gpu/counts.js';
import type { ThreadSeconds } from '../../backends/gpu/threads.js';
import type { Meter } from '../../backends/meter.js';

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

export const HEARTBEAT_MILLISECONDS = 1000;

/** The only request. */
export const ASK_USAGE = 'usage';
