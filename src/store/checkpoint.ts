// Totals over a series' older origins, so that an update need not read their blocks. All of it can be worked out again,
// so a checkpoint that is damaged or out of date is simply begun anew.
import type { Sample } from '../models/design.js';
import { VERSION } from '../version.js';
import { contentPaths } from './block-files.js';
import type { Files } from './files.js';
import { hashOf, sha256 } from './manifest.js';
import { checkPath, checkpointPath } from './paths.js';
import { originsPerBlock, type Settings } from './plan.js';

/** Something that is known of the origins before `through`, which is the first of a block. */
export interface Totals {
  readonly through: number;
}

interface Contents {
  readonly version: string;
  /** The rows and the blocks that the totals rest on, and a hash of each. */
  readonly rows: number;
  readonly data: string;
  readonly blocks: number;
  readonly checks: string;
  /** By what they are of. Those last used are last. */
  readonly totals: readonly (readonly [string, Totals])[];
}

const EMPTY: Contents = { version: VERSION, rows: 0, data: '', blocks: 0, checks: '', totals: [] };

/** Enough for the few models that take turns to lead, each with its tails. Each is about a byte for each origin. */
const MOST_TOTALS = 32;

const toBytes = (text: string): Uint8Array => new TextEncoder().encode(text);

/** The first line is the hash of the second. */
function parse(bytes: Uint8Array): Contents {
  const end = bytes.indexOf('\n'.charCodeAt(0));
  const [hash, body] = [new TextDecoder().decode(bytes.subarray(0, end)), bytes.subarray(end + 1)];
  return hash === sha256(body) ? (JSON.parse(new TextDecoder().decode(body)) as Contents) : EMPTY;
}

export class Checkpoint {
  private contents = EMPTY;
  private readonly totals: Map<string, Totals>;
  private rowsUsed: number;
  /** So many blocks, from the first, were whole when it was written, and their files have not changed since. */
  readonly untouchedBlocks: number = 0;

  constructor(
    private readonly files: Files,
    private readonly settings: Settings,
    private readonly series: number,
    private readonly sample: Sample,
  ) {
    const writtenAt = files.changedAt(checkpointPath(series));
    const found = writtenAt === undefined ? EMPTY : parse(files.read(checkpointPath(series)));
    const { version, rows, data, blocks, checks } = found;
    if (version === VERSION && rows <= sample.returns.length && data === hashOf(sample, 0, rows)) {
      const isUntouched = (path: string): boolean => (files.changedAt(path) ?? Infinity) < (writtenAt ?? 0);
      let block = 0;
      while (block < blocks && [checkPath(series, block), ...contentPaths(settings, series, block)].every(isUntouched))
        block++;
      this.untouchedBlocks = block;
      // A block that was copied, or fitted again to the same bits, leaves the totals true.
      if (block === blocks || this.hashOfChecks('', 0, blocks) === checks) this.contents = found;
    }
    this.totals = new Map(this.contents.totals);
    this.rowsUsed = this.contents.rows;
  }

  get<Found extends Totals>(key: string): Found | undefined {
    return this.totals.get(key) as Found | undefined;
  }

  /** @param horizon how many days after each origin the totals have seen */
  set(key: string, totals: Totals, horizon = 1): void {
    this.totals.delete(key);
    this.totals.set(key, totals);
    this.rowsUsed = Math.max(this.rowsUsed, this.settings.window - 1 + totals.through + horizon);
  }

  /** The blocks that the totals rest on must be whole. */
  save(): void {
    const [totals, known] = [[...this.totals].slice(-MOST_TOTALS), this.contents];
    if (totals.length === 0) return;
    const blocks = Math.max(known.blocks, ...totals.map(([, { through }]) => through / originsPerBlock(this.settings)));
    const [rows, checks] = [this.rowsUsed, this.hashOfChecks(known.checks, known.blocks, blocks)];
    const data = rows === known.rows ? known.data : hashOf(this.sample, 0, rows);
    this.contents = { version: VERSION, rows, data, blocks, checks, totals };
    const body = `${JSON.stringify(this.contents)}\n`;
    this.files.write(checkpointPath(this.series), toBytes(`${sha256(toBytes(body))}\n${body}`));
  }

  /** A chain, so that later blocks can be added without reading the earlier ones. */
  private hashOfChecks(before: string, first: number, stop: number): string {
    let hash = before;
    for (let block = first; block < stop; block++) {
      const path = checkPath(this.series, block);
      hash = this.files.has(path) ? sha256(Buffer.concat([toBytes(hash), this.files.read(path)])) : 'missing';
    }
    return hash;
  }
}
