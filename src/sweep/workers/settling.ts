// Sums up a finished series on a worker that shares its run. The checkpoint is handed back and not written, as only
// the coordinator holds the run's lock.
import { messageOf } from '../../errors.js';
import { settleSeries } from '../../results/running/settle.js';
import { Checkpoint } from '../../store/checkpoint.js';
import { filesInFolder } from '../../store/files.js';
import { RunStore } from '../../store/store.js';

export interface SeriesInFolder {
  readonly folder: string;
  readonly series: number;
}

/** The checkpoint is empty for a series that is too short to have one. */
export type Settlement = { readonly checkpoint: Uint8Array } | { readonly obstacle: string };

/** It does not throw, which would end the fits on its thread. */
export function settle({ folder, series }: SeriesInFolder): Settlement {
  try {
    const store = RunStore.open(folder);
    // The checkpoint vouches for the blocks, and nobody has read back those that workers wrote.
    if (store.missingBlocks(series).length > 0) return { obstacle: 'not all its blocks are whole, as seen from here' };
    let checkpoint: Uint8Array = new Uint8Array();
    const files = { ...filesInFolder(folder), write: (_path: string, bytes: Uint8Array) => void (checkpoint = bytes) };
    store.readCheckpoint = (index) => new Checkpoint(files, store.settings, index, store.readSeries(index));
    settleSeries(store, series);
    return { checkpoint };
  } catch (error) {
    return { obstacle: messageOf(error) };
  }
}
