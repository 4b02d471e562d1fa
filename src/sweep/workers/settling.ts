// Sums up a finished series on a cluster's worker. The checkpoint is handed back and not written, as only the
// coordinator holds the run's lock.
import { messageOf } from '../../errors.js';
import type { Sample } from '../../models/design.js';
import { settleSeries } from '../../results/running/settle.js';
import { contentPaths } from '../../store/block-files.js';
import { Checkpoint } from '../../store/checkpoint.js';
import { filesInFolder, filesInMemory, type Files } from '../../store/files.js';
import { createManifest } from '../../store/manifest.js';
import { checkPath } from '../../store/paths.js';
import type { Settings } from '../../store/plan.js';
import { RunStore } from '../../store/store.js';

interface CopiedSeries {
  readonly sample: Sample;
  /** The options of a run that `risk` made. */
  readonly risk: object | undefined;
  /** Each block's contents and then its check. */
  readonly files: readonly Uint8Array[];
}

export type FinishedSeries = { readonly folder: string; readonly series: number } | CopiedSeries;

/** The checkpoint is empty for a series that is too short to have one. */
export type Settlement =
  { readonly checkpoint: Uint8Array; readonly summary: Uint8Array } | { readonly obstacle: string };

/** A run of that series alone has the same checkpoint. Gives it, and the files that a checkpoint reads. */
function runOf(settings: Settings, { sample, risk, files }: CopiedSeries): [RunStore, Files] {
  const manifest = { ...createManifest(settings, [sample], 'cluster', { skipped: [] }), risk };
  const [{ store }, checks] = [RunStore.create(undefined, manifest, [sample]), filesInMemory()];
  const count = contentPaths(settings, 0, 0).length;
  for (let [block, at] = [0, 0]; at + count < files.length; block++, at += count + 1) {
    store.writeBlockFiles(0, block, { contents: files.slice(at, at + count), check: files[at + count] });
    checks.write(checkPath(0, block), files[at + count]);
  }
  return [store, checks];
}

/** It does not throw, which would end the fits on its thread. */
export function settle(settings: Settings, finished: FinishedSeries): Settlement {
  try {
    const [store, files, series] =
      'folder' in finished
        ? [RunStore.open(finished.folder), filesInFolder(finished.folder), finished.series]
        : [...runOf(settings, finished), 0];
    // The checkpoint vouches for the blocks, and nobody has read back those that workers wrote.
    if (store.missingBlocks(series).length > 0) return { obstacle: 'not all its blocks are whole, as seen from here' };
    let checkpoint: Uint8Array = new Uint8Array();
    const unwritten = { ...files, write: (_path: string, bytes: Uint8Array) => void (checkpoint = bytes) };
    store.readCheckpoint = (index) => new Checkpoint(unwritten, store.settings, index, store.readSeries(index));
    const summary = settleSeries(store, series);
    return { checkpoint, summary };
  } catch (error) {
    return { obstacle: messageOf(error) };
  }
}
