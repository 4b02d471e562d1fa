// A block as the bytes that are stored. Any process that has its data can make those, check them and write them.
import { blockingOf } from '../models/catalog.js';
import type { Sample } from '../models/design.js';
import type { Block } from './block.js';
import { encodeCompact } from './compact.js';
import { encodeBlock, encodeListed } from './encode.js';
import type { Files } from './files.js';
import { hashOf, sha256 } from './manifest.js';
import { blockPath, checkPath, listPath } from './paths.js';
import { planBlock, type Settings } from './plan.js';

export interface BlockFiles {
  /** In the order of `contentPaths`. */
  readonly contents: readonly Uint8Array[];
  readonly check: Uint8Array;
}

export const contentPaths = (settings: Settings, series: number, block: number): string[] => [
  blockPath(series, block, settings.compact),
  ...(blockingOf(settings).listsEstimates ? [listPath(series, block)] : []),
];

/** The hashes of the rows that a block is made from, and of its files. */
export function checkOf(
  settings: Settings,
  sample: Sample,
  block: number,
  contents: readonly Uint8Array[],
): Uint8Array {
  const refits = planBlock(settings, sample.returns.length, block);
  const { origin, origins } = refits[refits.length - 1];
  const data = hashOf(sample, refits[0].start, origin + origins);
  return new TextEncoder().encode(`${JSON.stringify({ data, files: contents.map(sha256) })}\n`);
}

export function encodeBlockFiles(settings: Settings, sample: Sample, number: number, block: Block): BlockFiles {
  const contents = [
    settings.compact ? encodeCompact(block) : encodeBlock(settings, sample, number, block),
    ...(blockingOf(settings).listsEstimates ? [encodeListed(settings, block.listed)] : []),
  ];
  return { contents, check: checkOf(settings, sample, number, contents) };
}

export function writeBlockFiles(
  files: Files,
  settings: Settings,
  series: number,
  block: number,
  { contents, check }: BlockFiles,
): void {
  contentPaths(settings, series, block).forEach((path, at) => files.write(path, contents[at]));
  // The check comes last: a block counts only once it is there.
  files.write(checkPath(series, block), check);
}
