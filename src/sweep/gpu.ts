// Hands the missing blocks to the GPU process, and says in the log how the device was used.
import { byKind } from '../models/catalog.js';
import type { Block } from '../store/block.js';
import { openGpu } from './devices.js';
import type { Task } from './fitter.js';
import type { Execution } from './options.js';
import type { Settings } from '../store/plan.js';
import { saveAll, take, unlessAborted, type Job } from './schedule.js';
import { messageOf } from './workers/protocol.js';
import type { Gpu } from './workers/remote.js';

/** Models times blocks times starts in a task: enough to fill the dispatches, within a modest amount of memory. */
const GPU_TASK_SIZE = 24_000;

export const blocksPerGpuTask = ({ models, starts }: Settings): number =>
  Math.max(1, Math.floor(GPU_TASK_SIZE / models.length / (2 + starts)));

export const nameOf = ({ adapter }: Gpu): string =>
  `${adapter.software ? 'the software adapter' : 'the GPU'} ${adapter.name}`;

/** The GPU, if the options insist on it. A device that they name must be there, even if `auto` may not need it. */
export async function chooseGpu({ backend, device, onNotice }: Execution): Promise<Gpu | undefined> {
  if (backend !== 'gpu' && device === undefined) return undefined;
  const gpu = await openGpu(device);
  if (backend !== 'gpu') return void (await gpu.remote.close());
  onNotice({ level: 'info', message: `fitting on ${nameOf(gpu)}; CPU threads are used only if it is lost` });
  return gpu;
}

/** Fits and saves a task. If the device is lost or closed, the task is pending again and the reason is returned. */
export async function fitOnGpu(job: Job, task: Task, { remote }: Gpu): Promise<string | undefined> {
  let counted = 0;
  const count = (fits: number): void => {
    counted += fits;
    job.onFits(fits);
  };
  const blocks: Block[] | string = await unlessAborted(remote.fit(task, count).catch(messageOf), job.signal);
  if (typeof blocks !== 'string') return void saveAll(job, task, blocks);
  job.pending.unshift({ series: task.series, blocks: task.blocks });
  job.onFits(-counted);
  return blocks;
}

function reportUsage(gpu: Gpu, onNotice: Execution['onNotice']): void {
  const { usage } = gpu.remote;
  if (!usage) return;
  const { name, software } = gpu.adapter;
  const rounded = Object.entries(usage).map(([field, value]) => [field, Number(value.toFixed(4))]);
  onNotice({
    level: 'info',
    message: `the device made ${usage.evaluations} evaluations in ${usage.dispatches} dispatches, with ${usage.waits} waits`,
    details: { adapter: name, software, ...Object.fromEntries(rounded) },
  });
}

/** The GPU must be in a pool. If it is lost, its unfinished blocks stay pending and the reason is returned. */
export async function runOnGpu(job: Job, gpu: Gpu, onNotice: Execution['onNotice']): Promise<string | undefined> {
  for (const message of byKind(job.settings).flatMap(({ kind }) => kind.onCpu ?? []))
    onNotice({ level: 'info', message });
  let lost: string | undefined;
  while (job.pending.length > 0 && lost === undefined)
    lost = await fitOnGpu(job, take(job, blocksPerGpuTask(job.settings)), gpu);
  reportUsage(gpu, onNotice);
  if (lost !== undefined) onNotice({ level: 'warn', message: `the GPU was lost (${lost}); finishing on the CPU` });
  return lost;
}
