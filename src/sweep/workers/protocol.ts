// What a worker does, and the messages that ask it of another thread.
import { messageOf } from '../../errors.js';
import type { InstructionSet } from '../../../kernels/simd/format.js';
import type { Kernels } from '../../backends/kernel.js';
import type { Block } from '../../store/block.js';
import type { BlockFiles } from '../../store/block-files.js';
import type { FitterSettings, Task } from '../fitter.js';
import type { GpuNews, GpuOffer } from '../../backends/gpu/protocol.js';
import type { Metering, MeterReading, PrecisionErrors } from './metering/readings.js';
import type { FinishedSeries, Settlement } from './settling.js';

export interface Setup extends FitterSettings {
  readonly simd: InstructionSet;
  /** Whether the worker measures its work. Only then does it answer the methods of `Metering`. */
  readonly metered?: boolean;
  /** Whether it is to say if it would have a use for a GPU. */
  readonly mayAskForGpu?: boolean;
  readonly kernels?: Kernels;
}

/** The calling thread or another. Its tasks may overlap, and then share its lanes and its rounds on a device. */
export interface PoolWorker extends Metering {
  fit(task: Task, onFits: (count: number) => void): Promise<Block[]>;
  /** Begins to use a GPU, also for the tasks in hand, or ends that. */
  useGpu(offer: GpuOffer | undefined): void;
}

export type Question =
  | { readonly task: Task }
  | { readonly filesOf: Task }
  | { readonly settle: FinishedSeries }
  | { readonly readMeters: true }
  | { readonly precisionOf: Task };

/** A question's replies repeat its number. */
export type Request =
  { readonly setup: Setup } | { readonly gpu: GpuOffer | undefined } | (Question & { readonly number: number });

/** Asks a thread to end at its next pause. */
export const STOP = 'stop';

export type Answer =
  | { readonly blocks: Block[] }
  | { readonly files: BlockFiles[] }
  | { readonly settlement: Settlement }
  | { readonly reading: MeterReading }
  | { readonly precision: PrecisionErrors };

export type Reply =
  | ((Answer | { readonly fits: number }) & { readonly number: number })
  | { readonly news: GpuNews }
  | { readonly error: string };

/** A thread or the GPU process has failed or ended. */
export class WorkerError extends Error {}

/** Loaded only in a cluster, so that a sweep's threads start no slower. */
const loadChores = (): Promise<typeof import('./chores.js')> => import('./chores.js');

/** The worker's side: a handler for requests, of which a setup comes first. */
export function serve(
  create: (setup: Setup) => Promise<PoolWorker>,
  reply: (message: Reply) => void,
): (request: Request) => void {
  let created: Promise<PoolWorker> | undefined;
  let settings: Setup['settings'];
  const handle = async (request: Request): Promise<void> => {
    const latest = created;
    if ('setup' in request) {
      ({ settings } = request.setup);
      await (created = create(request.setup));
      return (await latest)?.useGpu(undefined);
    }
    const worker = await latest;
    if (!worker) throw new Error('the worker has not been set up');
    if ('gpu' in request) return worker.useGpu(request.gpu);
    const { number } = request;
    if ('task' in request) reply({ number, blocks: await worker.fit(request.task, (fits) => reply({ number, fits })) });
    else if ('filesOf' in request)
      reply({ number, files: await (await loadChores()).fitFiles(worker, settings, request.filesOf) });
    else if ('settle' in request) reply({ number, settlement: (await loadChores()).settle(settings, request.settle) });
    else if ('precisionOf' in request) reply({ number, precision: await worker.measurePrecision(request.precisionOf) });
    else reply({ number, reading: await worker.readMeters() });
  };
  return (request) => void handle(request).catch((error: unknown) => reply({ error: messageOf(error) }));
}
