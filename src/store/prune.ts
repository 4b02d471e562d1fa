// Removes the files that a run has outgrown. Users keep their own files in a run's folder, under any name, so a file
// goes only if its contents show that volsweep wrote it there.
import { ArrowFile } from './arrow.js';
import { contentPaths } from './block-files.js';
import { decodeSample } from './encode.js';
import type { Files } from './files.js';
import { hashOf, sha256, type Manifest } from './manifest.js';
import { checkPath, dataPath, isPartial, SUBFOLDERS } from './paths.js';

const CHECK = /^\{"data":"[\da-f]{64}","files":\["([\da-f]{64})"(?:,"([\da-f]{64})")?\]\}\n$/;

/** A file of data is named by the hash of its rows. */
function isOwnData(files: Files, path: string, series: number): boolean {
  try {
    return path === dataPath(series, hashOf(decodeSample(new ArrowFile(files.read(path)))));
  } catch {
    return false;
  }
}

/** A block's check holds the hashes of its files. The check goes last, so that a kill leaves nothing unproven. */
function removeBlock(files: Files, { settings }: Manifest, series: number, block: number): void {
  const [check, ...hashes] = CHECK.exec(new TextDecoder().decode(files.read(checkPath(series, block)))) ?? [];
  if (check === undefined) return;
  contentPaths(settings, series, block).forEach((path, at) => {
    if (files.has(path) && sha256(files.read(path)) === hashes[at]) files.remove(path);
  });
  files.remove(checkPath(series, block));
}

export function prune(files: Files, manifest: Manifest, blockCount: (series: number) => number): void {
  for (const path of ['', ...SUBFOLDERS].flatMap((subfolder) => files.list(subfolder))) {
    if (isPartial(path)) files.remove(path);
    const series = Number(/^data\/(\d+)-[\da-f]{12}\.arrow$/.exec(path)?.[1]);
    const entry = manifest.series[series];
    if (entry && path !== dataPath(series, entry.sha256) && isOwnData(files, path, series)) files.remove(path);
  }
  // A revision that drops days can leave blocks past the last. They follow it without a break, and go from the end.
  manifest.series.forEach((_, series) => {
    let stop = blockCount(series);
    while (files.has(checkPath(series, stop))) stop++;
    while (stop-- > blockCount(series)) removeBlock(files, manifest, series, stop);
  });
}
