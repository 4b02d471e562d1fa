// What a worker does, and the messages that ask it of another thread or process.
import type { InstructionSet } from '../../../kernels/simd/format.js';
import type { AdapterDescription } from '../../backends/gpu/choice.js';
import type { DeviceCounts } from '../../backends/gpu/counts.js';
import type { ThreadSeconds } from '../../backends/gpu/threads.js';
import type { Meter } from '../../backends/meter.js';
import type { Kernels } from '../../backends/kernel.js';
import type { Block } from '../../store/block.js';
import type { FitterSettings, Task } from '../fitter.js';
import type { Metering, MeterReading, PrecisionErrors } from './metering/readings.js';

export interface Setup extends FitterSettings {
  readonly simd: InstructionSet;
  /** Whether the worker measures its work. Only then does it answer the methods of `Metering`. */
  readonly metered?: boolean;
  /** Compiled kernels can be sent to a thread, but not to a process. */
  readonly kernels?: Kernels;
}

/** The calling thread, another thread or the GPU process. A CPU's tasks may overlap, and then share its lanes. */
export interface PoolWorker extends Metering {
  fit(task: Task, onFits: (count: number) => void): Promise<Block[]>;
}

export type Question = { readonly task: Task } | { readonly readMeters: true } | { readonly precisionOf: Task };

/** A question's replies repeat its number. */
export type Request = { readonly setup: Setup } | (Question & { readonly number: number });

/** Asks a thread to end at its next pause. */
export const STOP = 'stop';

/** All that the GPU process has done so far, unless its meters have been read. */
export type GpuUsage = Readonly<DeviceCounts & Meter> & Partial<ThreadSeconds>;

export type Answer =
  | { readonly adapter: AdapterDescription; readonly adapters: readonly AdapterDescription[] }
  | { readonly blocks: Block[] }
  | { readonly reading: MeterReading }
  | { readonly precision: PrecisionErrors };

/** The GPU process names its adapter unasked, under this number. */
export const GREETING = 0;

export type Reply =
  | ((Answer | { readonly fits: number }) & { readonly number: number })
  | { readonly usage: GpuUsage }
  | { readonly error: string };

/** A thread or the GPU process has failed or ended. */
export class WorkerError extends Error {}

export const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));

/** The worker's side: a handler for requests, of which a setup comes first. */
export function serve(
  create: (setup: Setup) => Promise<PoolWorker>,
  reply: (message: Reply) => void,
): (request: Request) => void {
  let created: Promise<PoolWorker>;
  const handle = async (request: Request): Promise<void> => {
    if ('setup' in request) return void (await (created = create(request.setup)));
    const worker = await created;
    const { number } = request;
    if ('task' in request) reply({ number, blocks: await worker.fit(request.task, (fits) => reply({ number, fits })) });
    else if ('precisionOf' in request) reply({ number, precision: await worker.measurePrecision(request.precisionOf) });
    else reply({ number, reading: await worker.readMeters() });
  };
  return (request) => void handle(request).catch((error: unknown) => reply({ error: messageOf(error) }));
}
