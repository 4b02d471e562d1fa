// The messages between a sweep and a thread or process that fits blocks for it.
import type { SimdKernel } from '../../backends/simd.js';
import type { AdapterDescription } from '../../backends/gpu/choice.js';
import type { DeviceCounts } from '../../backends/gpu/counts.js';
import type { ThreadSeconds } from '../../backends/gpu/threads.js';
import type { Meter } from '../../backends/meter.js';
import type { Block } from '../../store/block.js';
import type { FitterSettings, Fitter, Task } from '../fitter.js';

export interface Setup extends FitterSettings {
  /** Compiled kernels can be sent to a thread, but not to a process. */
  readonly kernels?: ReadonlyMap<string, SimdKernel>;
}

export type Request = { readonly setup: Setup } | { readonly task: Task };

/** All that the GPU process has done so far. */
export type GpuUsage = Readonly<DeviceCounts & Meter> & Partial<ThreadSeconds>;

export type Reply =
  | { readonly adapter: AdapterDescription; readonly adapters: readonly AdapterDescription[] }
  | { readonly usage: GpuUsage }
  | { readonly fits: number }
  | { readonly blocks: Block[] }
  | { readonly error: string };

export const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));

/** The worker's side: a handler for requests. The setup comes first, and then one task at a time. */
export function serve(
  create: (setup: Setup) => Promise<Fitter>,
  reply: (message: Reply) => void,
): (request: Request) => void {
  let fitter: Promise<Fitter>;
  const handle = async (request: Request): Promise<void> => {
    if ('setup' in request) await (fitter = create(request.setup));
    else reply({ blocks: await (await fitter).fit(request.task, (fits) => reply({ fits })) });
  };
  return (request) => void handle(request).catch((error: unknown) => reply({ error: messageOf(error) }));
}
