// Checks a worker's result against its job, and puts its files into the run. What is in a block is the store's affair.
import { lstatSync, mkdirSync, readFileSync, renameSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { ClusterError } from '../../errors.js';
import { checkOf, contentPaths } from '../../store/block-files.js';
import { filesInFolder, inFolder } from '../../store/files.js';
import { checkPath, checkpointPath } from '../../store/paths.js';
import type { RunStore } from '../../store/store.js';
import { inboxPath, parcelFile } from './inbox-folder.js';
import type { Result } from './messages.js';
import type { Part } from './orders.js';

/** The result is at fault, and not the run's disk. */
export class BadResult extends Error {}

/** The worker wrote in a copy of the folder, or this user cannot read what it wrote. */
export class ParcelMissing extends Error {}

const MISMATCH = "a worker's result does not match its job";

interface Entry {
  readonly series: number;
  readonly block: number;
  /** In the run, with the check last. */
  readonly paths: readonly string[];
  /** The place of its first file among the result's. */
  readonly first: number;
}

function entriesOf({ settings }: RunStore, parts: readonly Part[], { lengths }: Result): Entry[] {
  let files = 0;
  const entries = parts.flatMap(({ series, blocks }) =>
    blocks.map((block) => {
      const paths = [...contentPaths(settings, series, block), checkPath(series, block)];
      files += paths.length;
      return { series, block, paths, first: files - paths.length };
    }),
  );
  if (files !== lengths.length) throw new BadResult(MISMATCH);
  return entries;
}

export function storeBytes(store: RunStore, parts: readonly Part[], result: Result): void {
  for (const { series, block, paths, first } of entriesOf(store, parts, result)) {
    const contents = result.files.slice(first, first + paths.length - 1);
    const check = checkOf(store.settings, store.readSeries(series), block, contents);
    if (Buffer.compare(check, result.files[first + contents.length]) !== 0) throw new BadResult(MISMATCH);
    store.writeBlockFiles(series, block, { contents, check });
  }
}

function dataHashIn(check: Uint8Array): unknown {
  try {
    return (JSON.parse(new TextDecoder().decode(check)) as { data?: unknown }).data;
  } catch {
    return undefined;
  }
}

/** Gives the last of the files, if all are plain and of these lengths. */
function readCheck(files: readonly string[], lengths: readonly number[]): Uint8Array {
  try {
    const isWhole = files
      .map((file) => lstatSync(file))
      .every((file, at) => file.isFile() && file.size === lengths[at]);
    if (isWhole) return readFileSync(files[files.length - 1]);
  } catch (error) {
    throw new ParcelMissing((error as NodeJS.ErrnoException).code);
  }
  throw new BadResult(MISMATCH);
}

/** The blocks are not read, which would be most of the coordinator's work. Whoever sums them up checks their hashes. */
export function storeParcel(
  store: RunStore,
  folder: string,
  parts: readonly Part[],
  result: Result,
  { inbox, parcel }: NonNullable<Result['left']>,
): void {
  const entries = entriesOf(store, parts, result);
  inFolder(folder, () =>
    entries[0].paths.forEach((path) => mkdirSync(dirname(join(folder, path)), { recursive: true })),
  );
  for (const { series, block, paths, first } of entries) {
    const files = paths.map((_, at) => parcelFile(inboxPath(folder, inbox), parcel, first + at));
    const expected = dataHashIn(checkOf(store.settings, store.readSeries(series), block, []));
    if (dataHashIn(readCheck(files, result.lengths.slice(first))) !== expected) throw new BadResult(MISMATCH);
    inFolder(folder, () => paths.forEach((path, at) => renameSync(files[at], join(folder, path))));
  }
}

/** A checkpoint holds its own hash and those of what it rests on, and one that fails them is made again. */
export function storeCheckpoint(folder: string, series: number, checkpoint: Uint8Array): void {
  if (checkpoint.length > 0) filesInFolder(folder).write(checkpointPath(series), checkpoint);
}

/** For a series that has blocks from a parcel, and that no worker has read back. */
export function checkBlocks(store: RunStore, series: number): void {
  if (store.missingBlocks(series).length === 0) return;
  const name = JSON.stringify(store.manifest.series[series].name);
  throw new ClusterError(`a block of ${name} was damaged as a worker wrote it: run the same command again`);
}
