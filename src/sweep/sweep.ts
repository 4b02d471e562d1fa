// Fits a space of models at every origin of one or more series.
import { toSeries, type SeriesInput } from '../data/named.js';
import type { Series } from '../data/series.js';
import { InputError } from '../errors.js';
import { byKind, traitsOf } from '../spaces/catalog.js';
import { prepare } from '../spaces/prepare.js';
import type { Task } from './fitter.js';
import { resolveOptions, type ResolvedOptions, type SweepOptions } from './options.js';
import { countBlocks, countRefits, planBlock } from './plan.js';
import { runOnCpu, runOnGpu, type Job } from './schedule.js';
import { RunStore } from './store/store.js';
import { RemoteFitter } from './workers/remote.js';

/**
 * Days times starts from which `auto` looks for a GPU. Below it, the host's own work for each evaluation is
 * about as long as the evaluation on the CPU, so no device could gain much.
 */
const GPU_WORTH_TRYING = 10_000;

function checkedSeries(data: SeriesInput | readonly SeriesInput[], window: number): Series[] {
  const several = Array.isArray(data) && typeof data[0] === 'object' && data[0] !== null;
  const all = (several ? (data as SeriesInput[]) : [data as SeriesInput]).map(toSeries);
  const names = new Set<string>();
  for (const { name, returns } of all) {
    if (names.has(name)) throw new InputError(`two series are named ${JSON.stringify(name)}: give each its own name`);
    names.add(name);
    if (returns.length < window) {
      throw new InputError(
        `too few rows: ${JSON.stringify(name)} has ${returns.length} returns, and the window is ${window} days`,
      );
    }
  }
  return all;
}

async function chooseGpu({ backend, schedule, onNotice }: ResolvedOptions): Promise<RemoteFitter | undefined> {
  if (backend === 'cpu' || (backend === 'auto' && schedule.window * (1 + schedule.starts) < GPU_WORTH_TRYING))
    return undefined;
  const gpu = await RemoteFitter.onGpu();
  if (typeof gpu === 'string') {
    if (backend === 'gpu') throw new InputError(`the gpu back end is not available: ${gpu}`);
    return undefined;
  }
  const { name, software } = gpu.adapter;
  if (software && backend === 'auto') return void (await gpu.remote.close());
  const kind = software ? 'the software adapter' : 'the GPU';
  onNotice({ level: 'info', message: `fitting on ${kind} ${name}; CPU threads are used only if it is lost` });
  return gpu.remote;
}

/** Fits whatever the store lacks. */
export async function sweepIntoStore(
  data: SeriesInput | readonly SeriesInput[],
  options: SweepOptions = {},
): Promise<RunStore> {
  const resolved = resolveOptions(options);
  const { schedule, threads, onProgress, onNotice } = resolved;
  const { space, design, samples: all, notices } = prepare(checkedSeries(data, schedule.window), options, true);
  const settings = { space, ...design, ...schedule };
  const greedy = settings.models.find((id) => traitsOf(id).droppedDays >= settings.window);
  if (greedy) throw new InputError(`${greedy} needs a window of over ${traitsOf(greedy).droppedDays} days`);
  const gpu = await chooseGpu(resolved);
  try {
    const store = RunStore.create(options.out, settings, all);
    let [done, total] = [0, 0];
    const pending = all.flatMap(({ returns }, series): Task[] => {
      const numbers = [...Array(countBlocks(settings, returns.length)).keys()];
      const blocks = numbers.filter((block) => !store.hasBlock(series, block));
      const refits = countRefits(settings, returns.length);
      const missing = blocks.reduce((sum, block) => sum + planBlock(settings, returns.length, block).length, 0);
      total += refits * settings.models.length;
      done += (refits - missing) * settings.models.length;
      return blocks.length > 0 ? [{ series, sample: all[series], blocks }] : [];
    });
    for (const notice of notices) onNotice(notice);
    for (const message of gpu ? byKind(settings).flatMap(({ kind }) => kind.onCpu ?? []) : [])
      onNotice({ level: 'info', message });
    if (done > 0) onNotice({ level: 'info', message: `resuming: ${done} of ${total} fits are stored already` });
    onProgress({ done, total });
    const job: Job = {
      settings,
      layouts: store.manifest.models,
      pending,
      save: (series, number, block) => store.writeBlock(series, number, block),
      onFits: (count) => onProgress({ done: (done += count), total }),
    };
    const lost = gpu && (await runOnGpu(job, gpu));
    if (lost !== undefined) onNotice({ level: 'warn', message: `the GPU was lost (${lost}); finishing on the CPU` });
    await gpu?.close();
    await runOnCpu(job, threads);
    return store;
  } finally {
    await gpu?.close();
  }
}
