// Checks a worker's result against its job, and puts its files into the run. What is in a block is the store's affair.
import { lstatSync, mkdirSync, readFileSync, renameSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { retryChanging } from '../../retry.js';
import { checkOf, contentPaths } from '../../store/block-files.js';
import { inFolder } from '../../store/files.js';
import { renewLock } from '../../store/heartbeat.js';
import { checkPath } from '../../store/paths.js';
import type { Settings } from '../../store/plan.js';
import type { RunStore } from '../../store/store.js';
import { inboxPath, parcelNames } from './inbox-folder.js';
import type { Address, Result } from './messages.js';
import type { Part } from './orders.js';

/** The result is at fault, and not the run's disk. */
export class BadResult extends Error {}

/** The worker wrote in a copy of the folder, or this user cannot read what it wrote. */
export class ParcelMissing extends Error {}

const MISMATCH = "a worker's result does not match its job";

export interface Entry {
  readonly series: number;
  readonly block: number;
  /** In the run, with the check last. */
  readonly paths: readonly string[];
  /** The place of its first file among the result's. */
  readonly first: number;
}

export const pathsOfBlock = (settings: Settings, series: number, block: number): string[] => [
  ...contentPaths(settings, series, block),
  checkPath(series, block),
];

export function entriesOf({ settings }: RunStore, parts: readonly Part[], { lengths }: Result): Entry[] {
  let files = 0;
  const entries = parts.flatMap(({ series, blocks }) =>
    blocks.map((block) => {
      const paths = pathsOfBlock(settings, series, block);
      files += paths.length;
      return { series, block, paths, first: files - paths.length };
    }),
  );
  if (files !== lengths.length) throw new BadResult(MISMATCH);
  return entries;
}

export function storeBytes(
  store: RunStore,
  parts: readonly Part[],
  result: Result,
  files: readonly Uint8Array[],
): void {
  for (const { series, block, paths, first } of entriesOf(store, parts, result)) {
    const contents = files.slice(first, first + paths.length - 1);
    const check = checkOf(store.settings, store.readSeries(series), block, contents);
    if (Buffer.compare(check, files[first + contents.length]) !== 0) throw new BadResult(MISMATCH);
    // A run in memory keeps the very bytes, and those from a socket are not aligned for doubles.
    const own = store.folder === undefined ? contents.map((bytes) => new Uint8Array(bytes)) : contents;
    store.writeBlockFiles(series, block, { contents: own, check });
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
  { path: folder, token }: Address,
  parts: readonly Part[],
  result: Result,
): void {
  const [entries, names] = [entriesOf(store, parts, result), parcelNames(result.parcel, result.lengths.length)];
  inFolder(folder, () =>
    entries[0].paths.forEach((path) => mkdirSync(dirname(join(folder, path)), { recursive: true })),
  );
  renewLock(folder);
  for (const { series, block, paths, first } of entries) {
    const files = names.slice(first, first + paths.length).map((name) => join(inboxPath(folder, token), name));
    const expected = dataHashIn(checkOf(store.settings, store.readSeries(series), block, []));
    if (dataHashIn(readCheck(files, result.lengths.slice(first))) !== expected) throw new BadResult(MISMATCH);
    inFolder(folder, () => paths.forEach((path, at) => retryChanging(() => renameSync(files[at], join(folder, path)))));
  }
}
