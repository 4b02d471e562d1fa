// Hands blocks to cluster workers and stores what they return.
import { resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { ClusterError, messageOf } from '../../errors.js';
import type { Notice } from '../../models/preparation.js';
import { planBlock } from '../../store/plan.js';
import type { RunStore } from '../../store/store.js';
import { VERSION } from '../../version.js';
import { unlessAborted } from '../schedule.js';
import { connect, type Connection } from './connection.js';
import { digest, Dispatch, LOOK_SECONDS, PATIENCE_MILLISECONDS, type Order } from './dispatch.js';
import { newToken, openInbox, parcelNames, removeInboxes } from './inbox-folder.js';
import { dropFiles, dropStrayFiles, getFiles, removeRun, resultsKey } from './keys.js';
import { decodeResult, type Address, type Result } from './messages.js';
import { withoutRepeats, type Say } from './notices.js';
import { planJobs, type Part } from './orders.js';
import { BadResult, ParcelMissing, storeBytes, storeParcel } from './receive.js';
import { explainReply, isReply } from './redis-faults.js';
import { Summaries } from './summaries.js';

export interface ClusterWork {
  readonly store: RunStore;
  readonly pending: readonly Part[];
  readonly signal: AbortSignal | undefined;
  readonly onNotice: (notice: Notice) => void;
  readonly onFits: (count: number) => void;
  /** Gives whether that was the last block of its series. */
  readonly noteSaved: (series: number, block: number) => boolean;
  readonly onSeriesFitted: ((series: number) => void) | undefined;
}

class Coordinator {
  /** Counts the results that name no job. */
  private readonly nameless = { failures: 0 };
  private readonly dispatch: Dispatch;
  private readonly summaries: Summaries;

  constructor(
    private readonly work: ClusterWork,
    private readonly run: string,
    private readonly inbox: Address | undefined,
    private readonly connection: Connection,
    private readonly say: Say,
  ) {
    this.summaries = new Summaries(work.store, connection, run, work.onSeriesFitted, say);
    this.dispatch = new Dispatch(work.store, run, connection.client, this.summaries, say, work.signal);
    this.dispatch.address = inbox;
    for (const parts of planJobs(work.store.settings, work.pending)) this.dispatch.add(parts);
  }

  async coordinate(): Promise<void> {
    // A refusal that matters meets the first job too.
    await this.faultOf(dropStrayFiles(this.connection.client, this.run));
    let failingSince: number | undefined;
    while (this.dispatch.orders.size > 0) {
      const { progressAt } = this.dispatch;
      // A full Redis is read from all the same, as that is what makes room.
      const [supplyFault, receiptFault] = [
        await this.faultOf(this.dispatch.supply()),
        await this.faultOf(this.receive()),
      ];
      const fault = supplyFault ?? receiptFault;
      if (!fault || this.dispatch.progressAt > progressAt) {
        failingSince = undefined;
        continue;
      }
      if (this.dispatch.sent.size === 0 || Date.now() - (failingSince ??= Date.now()) > PATIENCE_MILLISECONDS)
        throw fault;
      this.say('warn', `${fault.message}; trying again`);
      await this.summaries.makeRoom();
      if (receiptFault) await sleep(1000 * LOOK_SECONDS, undefined, { signal: this.work.signal });
    }
  }

  /** A refusal by Redis that may pass. Any other error is thrown. */
  private async faultOf(step: Promise<void>): Promise<ClusterError | undefined> {
    try {
      await step;
      return undefined;
    } catch (error) {
      const fault = isReply(error) ? explainReply(this.connection.host, error) : error;
      if (isReply(error) && fault instanceof ClusterError) return fault;
      throw fault;
    } finally {
      this.work.signal?.throwIfAborted();
    }
  }

  private async receive(): Promise<void> {
    const { client } = this.connection;
    const [, text] = (await client.blpop(resultsKey(this.run), LOOK_SECONDS)) ?? [];
    if (text === undefined) return;
    let result;
    try {
      result = decodeResult(text);
    } catch (error) {
      return this.dispatch.noteFailure(this.nameless, messageOf(error));
    }
    const names = parcelNames(result.parcel, result.inbox ? 0 : result.lengths.length);
    const files = await getFiles(client, this.run, names);
    // Once the signal is aborted, the run may be unlocked.
    this.work.signal?.throwIfAborted();
    const order = this.dispatch.orders.get(result.id);
    let kept = new Set<string>();
    // The census finds the job lost, if its result is not taken.
    if (order?.isSummary && files) {
      this.dispatch.strikeOff(order);
      await this.summaries.conclude(order.parts[0].series, files);
    } else if (order && files && this.store(order, result, files)) {
      kept = this.summaries.noteStored(order.parts, result);
      await this.finish(order);
    } else this.dispatch.lookSoon();
    await dropFiles(
      client,
      this.run,
      names.filter((name) => !kept.has(name)),
    );
  }

  /** Gives whether it was taken. */
  private store(order: Order, result: Result, files: readonly Uint8Array[]): boolean {
    const { store } = this.work;
    try {
      if (result.inbox === undefined) storeBytes(store, order.parts, result, files);
      else if (result.inbox === this.inbox?.token) storeParcel(store, this.inbox, order.parts, result);
      // An inbox that has been removed since.
      else return false;
      return true;
    } catch (error) {
      if (error instanceof BadResult) this.dispatch.noteFailure(order, error.message);
      else if (error instanceof ParcelMissing) {
        this.dispatch.address = undefined;
        const fault = `a worker's files cannot be read in the run's folder (${error.message})`;
        this.say('warn', `${fault}, so blocks go through Redis from now on`);
      } else throw error;
      return false;
    }
  }

  private async finish(order: Order): Promise<void> {
    const { store, signal, onFits, noteSaved } = this.work;
    this.dispatch.strikeOff(order);
    const finished: number[] = [];
    let refits = 0;
    for (const { series, blocks } of order.parts) {
      for (const block of blocks) {
        refits += planBlock(store.settings, store.manifest.series[series].rows, block).length;
        if (noteSaved(series, block)) finished.push(series);
      }
    }
    onFits(refits * store.settings.models.length);
    for (const series of finished) {
      const isForWorker = await this.summaries.offer(series);
      signal?.throwIfAborted();
      if (isForWorker) this.dispatch.add([{ series, blocks: [] }], true);
      else await this.summaries.conclude(series, []);
    }
  }
}

export async function runOnCluster(url: string, work: ClusterWork): Promise<void> {
  const { store, signal, onNotice } = work;
  const folder = store.folder === undefined ? undefined : resolve(store.folder);
  // A run in memory is never resumed, and must not take the results of its twin.
  const run = `run${digest([VERSION, store.settings, store.manifest.series, folder ?? newToken()])}`;
  const say = withoutRepeats(onNotice);
  const connection = await connect(url, say, signal);
  let coordinating: Promise<void> | undefined;
  try {
    const inbox = folder === undefined ? undefined : { path: folder, token: openInbox(folder) };
    coordinating = new Coordinator(work, run, inbox, connection, say).coordinate();
    await unlessAborted(unlessAborted(coordinating, connection.refused), signal);
  } finally {
    // A step that is under way when the signal comes might otherwise add keys after these have gone.
    await connection.close((client) => Promise.allSettled([coordinating]).then(() => removeRun(client, run)));
    if (folder !== undefined) removeInboxes(folder, onNotice);
  }
}
