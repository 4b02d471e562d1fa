// Gives a pool's threads the GPU, and says in the log how the device was used.
import { byKind } from '../models/catalog.js';
import type { Settings } from '../store/plan.js';
import { openGpu } from './devices.js';
import type { Execution } from './options.js';
import { nameOf, type Gpu } from '../backends/gpu/process.js';
import type { WorkerPool } from './workers/pool.js';

/** The GPU, if the options insist on it. A device that they name must be there, even if `auto` may not need it. */
export async function chooseGpu({ backend, device, onNotice }: Execution): Promise<Gpu | undefined> {
  if (backend !== 'gpu' && device === undefined) return undefined;
  const gpu = await openGpu(device);
  if (backend !== 'gpu') return void (await gpu.process.close());
  onNotice({ level: 'info', message: `fitting on ${nameOf(gpu.adapter)}, with the CPU's threads driving it` });
  return gpu;
}

/** The pool closes it. */
export function addGpu(
  pool: WorkerPool,
  gpu: Gpu,
  isForced: boolean,
  settings: Settings,
  onNotice: Execution['onNotice'],
): void {
  for (const message of byKind(settings).flatMap(({ kind }) => kind.onCpu ?? [])) onNotice({ level: 'info', message });
  warnOfLoss(gpu, 'finishing on the CPU', onNotice, (error) => pool.onError?.(error));
  if (gpu.process.loss === undefined) pool.addGpu(gpu, isForced);
}

/** @param onError hears what `onNotice` throws later. That is the caller's code, and would otherwise end their process. */
export function warnOfLoss(
  { process }: Gpu,
  sequel: string,
  onNotice: Execution['onNotice'],
  onError: (error: unknown) => void,
): void {
  const warn = (reason: string): void =>
    onNotice({ level: 'warn', message: `the GPU was lost (${reason}); ${sequel}` });
  if (process.loss !== undefined) return warn(process.loss);
  process.onLost = (reason) => {
    try {
      warn(reason);
    } catch (error) {
      onError(error);
    }
  };
}

/** @param milliseconds how long to wait for the very latest figures, if not until they come */
export async function reportUsage(gpu: Gpu, onNotice: Execution['onNotice'], milliseconds?: number): Promise<void> {
  const usage = await gpu.process.readUsage(milliseconds);
  if (!usage) return;
  const { name, software } = gpu.adapter;
  const rounded = Object.entries(usage).map(([field, value]) => [field, Number(value.toFixed(4))]);
  onNotice({
    level: 'info',
    message: `the device made ${usage.evaluations} evaluations in ${usage.dispatches} dispatches, with ${usage.waits} waits`,
    details: { adapter: name, software, ...Object.fromEntries(rounded) },
  });
}
