// Gets finished series summed up by workers. It costs some 3% of their fits, as much as all else that a coordinator does.
import { ClusterError } from '../../errors.js';
import { takeSettled } from '../../results/running/settle.js';
import { ORIGINS_FOR_SPEC } from '../../select/strategies.js';
import { sum } from '../../statistics/sums.js';
import { filesInFolder } from '../../store/files.js';
import { checkpointPath } from '../../store/paths.js';
import { countOrigins } from '../../store/plan.js';
import type { RunStore } from '../../store/store.js';
import type { Connection } from './connection.js';
import { newToken, parcelNames } from './inbox-folder.js';
import { dropFiles, putFile } from './keys.js';
import { MOST_FILES, type Result } from './messages.js';
import type { Say } from './notices.js';
import type { Part } from './orders.js';
import { entriesOf, pathsOfBlock } from './receive.js';
import { isReply } from './redis-faults.js';

/** Of the blocks that are in Redis for workers to sum up: some ten series of arch85. The coordinator does any more. */
const MOST_KEPT_BYTES = 256e6;
/** Of Redis's own limit. The rest is for results. */
const MOST_KEPT_SHARE = 0.25;

/** The sweep can do without these commands. If Redis goes on refusing, the next job meets that too, and says so. */
const isAccepted = (command: Promise<unknown>): Promise<boolean> =>
  command.then(
    () => true,
    (error: unknown) => (isReply(error) ? false : Promise.reject(error)),
  );

/** A block's files in Redis. */
interface Copy {
  readonly names: readonly string[];
  readonly bytes: number;
}

export class Summaries {
  /** By series: the first of its blocks that came through the inbox, and so has not been read back. */
  private readonly firstUnread = new Map<number, number>();
  /** For each series with blocks from workers that do not share the folder: its copies, by block. */
  private readonly copies = new Map<number, Map<number, Copy>>();
  private room: number;

  /** @param sumUpHere undefined if the command wants no summaries */
  constructor(
    private readonly store: RunStore,
    private readonly connection: Connection,
    private readonly run: string,
    private readonly sumUpHere: ((series: number) => void) | undefined,
    private readonly say: Say,
  ) {
    this.room = Math.min(MOST_KEPT_BYTES, MOST_KEPT_SHARE * connection.mostBytes);
  }

  /** Gives the names of the result's files that are to stay in Redis, which spares sending them back. */
  noteStored(parts: readonly Part[], result: Result): Set<string> {
    const [all, kept] = [parcelNames(result.parcel, result.lengths.length), new Set<string>()];
    for (const { series, block, paths, first } of entriesOf(this.store, parts, result)) {
      if (result.inbox) this.firstUnread.set(series, Math.min(block, this.firstUnread.get(series) ?? Infinity));
      else if (this.isForWorkers(series)) {
        const names = all.slice(first, first + paths.length);
        const bytes = sum(result.lengths.slice(first, first + paths.length));
        if (this.hold(series, block, { names, bytes })) for (const name of names) kept.add(name);
      }
    }
    return kept;
  }

  /** Gives whether the finished series is ready for a worker. */
  async offer(series: number): Promise<boolean> {
    const [{ folder, settings }, copies] = [this.store, this.copies.get(series)];
    if (folder === undefined || !this.isForWorkers(series)) return false;
    if (!copies) return true;
    const [files, blocks] = [filesInFolder(folder), this.store.blockCount(series)];
    if (blocks * pathsOfBlock(settings, series, 0).length > MOST_FILES) return false;
    // These were stored before a restart, or came through the inbox.
    for (let block = 0; block < blocks; block++) {
      if (copies.has(block)) continue;
      const contents = pathsOfBlock(settings, series, block).map(files.read);
      const names = parcelNames(newToken(), contents.length);
      if (!this.hold(series, block, { names, bytes: sum(contents.map(({ length }) => length)) })) return false;
      const put = names.map((name, at) => putFile(this.connection.client, this.run, name, contents[at]));
      if (!(await isAccepted(Promise.all(put)))) return false;
    }
    return true;
  }

  /** In the order of the blocks. */
  filesOf(series: number): string[] | undefined {
    const copies = this.copies.get(series);
    return copies && [...copies].sort(([one], [other]) => one - other).flatMap(([, { names }]) => names);
  }

  /**
   * Takes a worker's checkpoint and summary, or without them sums up here, and takes the series out of Redis. A checkpoint holds its
   * own hash and those of what it rests on, and one that fails them is made again.
   */
  async conclude(series: number, [checkpoint, summary]: readonly (Uint8Array | undefined)[]): Promise<void> {
    const { folder, manifest } = this.store;
    if (checkpoint && summary && folder !== undefined && takeSettled(this.store, series, summary)) {
      if (checkpoint.length > 0) filesInFolder(folder).write(checkpointPath(series), checkpoint);
    } else if (this.store.missingBlocks(series, this.firstUnread.get(series) ?? Infinity).length > 0) {
      const name = JSON.stringify(manifest.series[series].name);
      throw new ClusterError(`a block of ${name} was damaged as a worker wrote it: run the same command again`);
    } else this.sumUpHere?.(series);
    await this.drop(series, String(series));
  }

  /** After a failure, which the copies may have caused by filling Redis. None is kept from then on. */
  async makeRoom(): Promise<void> {
    if (this.copies.size > 0 && this.room > -Infinity)
      this.say(
        'info',
        'blocks are no longer kept in Redis, so series are summed up here unless workers share the folder',
      );
    this.room = -Infinity;
    for (const series of [...this.copies.keys()]) await this.drop(series);
  }

  /** A run in memory has no files to share, and a short series has no checkpoint. */
  private isForWorkers(series: number): boolean {
    const { folder, settings, manifest } = this.store;
    const isLong = countOrigins(settings, manifest.series[series].rows) > ORIGINS_FOR_SPEC;
    return this.sumUpHere !== undefined && folder !== undefined && isLong;
  }

  /** Gives whether there is room for it. */
  private hold(series: number, block: number, copy: Copy): boolean {
    const copies = this.copies.get(series) ?? new Map<number, Copy>();
    this.copies.set(series, copies);
    if (copy.bytes > this.room) return false;
    this.room -= copy.bytes;
    copies.set(block, copy);
    return true;
  }

  private async drop(series: number, ...others: string[]): Promise<void> {
    const copies = [...(this.copies.get(series)?.values() ?? [])];
    this.room += sum(copies.map(({ bytes }) => bytes));
    this.copies.get(series)?.clear();
    const names = [...others, ...copies.flatMap((copy) => copy.names)];
    await isAccepted(dropFiles(this.connection.client, this.run, names));
  }
}
