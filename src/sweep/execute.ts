// Gets a store's missing blocks fitted: on the GPU, on CPU threads, or by a cluster.
import { InputError } from '../errors.js';
import { byKind } from '../spaces/catalog.js';
import type { Execution } from './options.js';
import { countRefits, planBlock, type Settings } from './plan.js';
import { runOnCpu, runOnGpu, type Job } from './schedule.js';
import type { RunStore } from './store/store.js';
import { RemoteFitter } from './workers/remote.js';

/**
 * Days times starts from which `auto` looks for a GPU. Below it, the host's own work for each evaluation is
 * about as long as the evaluation on the CPU, so no device could gain much.
 */
const GPU_WORTH_TRYING = 10_000;

export async function chooseGpu(
  { backend, onNotice }: Execution,
  { window, starts }: Pick<Settings, 'window' | 'starts'>,
): Promise<RemoteFitter | undefined> {
  if (backend === 'cpu' || (backend === 'auto' && window * (1 + starts) < GPU_WORTH_TRYING)) return undefined;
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

/** @param wholeRun whether progress counts the fits that are stored already */
export async function fitMissing(
  store: RunStore,
  execution: Execution,
  gpu: RemoteFitter | undefined,
  wholeRun: boolean,
): Promise<void> {
  const { threads, redis, signal, onProgress, onNotice } = execution;
  const { settings, manifest } = store;
  let [done, total] = [0, 0];
  const pending = manifest.series.flatMap(({ rows }, series) => {
    const blocks = store.missingBlocks(series);
    const missing = blocks.reduce((sum, block) => sum + planBlock(settings, rows, block).length, 0);
    const stored = wholeRun ? countRefits(settings, rows) - missing : 0;
    done += stored * settings.models.length;
    total += (stored + missing) * settings.models.length;
    return blocks.length > 0 ? [{ series, blocks }] : [];
  });
  for (const message of gpu ? byKind(settings).flatMap(({ kind }) => kind.onCpu ?? []) : [])
    onNotice({ level: 'info', message });
  if (done > 0) onNotice({ level: 'info', message: `resuming: ${done} of ${total} fits are stored already` });
  if (total > 0) onProgress({ done, total });
  const job: Job = {
    settings,
    layouts: manifest.models,
    pending,
    signal,
    sampleOf: (series) => store.readSeries(series),
    save: (series, number, block) => store.writeBlock(series, number, block),
    onFits: (count) => onProgress({ done: (done += count), total }),
  };
  signal?.throwIfAborted();
  if (redis) {
    const { runOnCluster } = await import('./cluster/coordinator.js');
    await runOnCluster(job, redis, manifest, onNotice);
  } else {
    const lost = gpu && (await runOnGpu(job, gpu));
    if (lost !== undefined) onNotice({ level: 'warn', message: `the GPU was lost (${lost}); finishing on the CPU` });
    await gpu?.close();
    await runOnCpu(job, threads);
  }
  store.prune();
}
