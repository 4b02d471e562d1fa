// Gets a store's missing blocks fitted: on this machine's threads and GPU, or by a cluster.
import { chooseInstructionSet } from '../backends/instruction-sets.js';
import { runWithAnyGpu } from './auto/run.js';
import { removeInboxes } from './cluster/inbox-folder.js';
import { addGpu, reportUsage } from './gpu.js';
import type { Execution } from './options.js';
import { countRefits, planBlock } from '../store/plan.js';
import { runJob, type Job } from './schedule.js';
import type { RunStore } from '../store/store.js';
import { WorkerPool } from './workers/pool.js';
import type { Gpu } from '../backends/gpu/process.js';
import { fitterSettingsOf } from './workers/settings.js';

interface Scope {
  /** Whether progress counts the fits that are stored already. */
  readonly wholeRun: boolean;
  /** The blocks to fit, if not all that are missing. */
  readonly blocksOf?: (series: number) => number[];
  /** Hears the place of a series when the last of its missing blocks is stored. */
  readonly onSeriesFitted?: (series: number) => void;
}

export async function fitMissing(
  store: RunStore,
  execution: Execution,
  gpu: Gpu | undefined,
  { wholeRun, blocksOf = (series) => store.missingBlocks(series), onSeriesFitted }: Scope,
): Promise<void> {
  const { backend, threads, redis, signal, onProgress, onNotice } = execution;
  const { settings, manifest } = store;
  let [done, total] = [0, 0];
  const pending = manifest.series.flatMap(({ rows }, series) => {
    const blocks = blocksOf(series);
    const missing = blocks.reduce((sum, block) => sum + planBlock(settings, rows, block).length, 0);
    const stored = wholeRun ? countRefits(settings, rows) - missing : 0;
    done += stored * settings.models.length;
    total += (stored + missing) * settings.models.length;
    return blocks.length > 0 ? [{ series, blocks }] : [];
  });
  if (done > 0) onNotice({ level: 'info', message: `resuming: ${done} of ${total} fits are stored already` });
  if (total > 0) onProgress({ done, total });
  const fitterSettings = fitterSettingsOf(settings, manifest.models);
  const unsaved = new Map(pending.map(({ series, blocks }) => [series, new Set(blocks)]));
  /** Gives whether that was the last of its series. */
  const noteSaved = (series: number, number: number): boolean => {
    const left = unsaved.get(series);
    return left !== undefined && left.delete(number) && left.size === 0;
  };
  const job: Job = {
    ...fitterSettings,
    pending,
    signal,
    sampleOf: (series) => store.readSeries(series),
    save(series, number, block) {
      store.writeBlock(series, number, block);
      if (noteSaved(series, number)) onSeriesFitted?.(series);
    },
    onFits: (count) => onProgress({ done: (done += count), total }),
  };
  signal?.throwIfAborted();
  if (redis) {
    const { runOnCluster } = await import('./cluster/coordinator.js');
    await runOnCluster(redis, { store, pending, signal, onNotice, onFits: job.onFits, noteSaved, onSeriesFitted });
  } else {
    // A cluster's sweep that was killed leaves one.
    if (store.folder !== undefined) removeInboxes(store.folder, onNotice);
    const [simd, mayAskForGpu] = [chooseInstructionSet(execution.simd), backend === 'auto'];
    const pool = new WorkerPool({ ...fitterSettings, simd, mayAskForGpu }, threads);
    try {
      if (gpu) addGpu(pool, gpu, true, settings, onNotice);
      if (mayAskForGpu && pending.length > 0) await runWithAnyGpu(job, pool, total - done, execution);
      else await runJob(job, pool);
      if (gpu && unsaved.size > 0) await reportUsage(gpu, onNotice);
    } finally {
      await pool.close();
    }
  }
  store.prune();
}
