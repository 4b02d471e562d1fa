// Hands blocks to cluster workers and stores what they return.
// It waits on one list of results. Between those it takes a census of the queue, and so mends whatever has been lost.
import { createHash } from 'node:crypto';
import { resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Queue } from 'bullmq';
import { ClusterError, InputError, messageOf } from '../../errors.js';
import type { Notice } from '../../models/preparation.js';
import { encodeSample } from '../../store/encode.js';
import { planBlock } from '../../store/plan.js';
import type { RunStore } from '../../store/store.js';
import { VERSION } from '../../version.js';
import { unlessAborted } from '../schedule.js';
import { connect, type Connection } from './connection.js';
import { openInbox, parcelNames, removeInboxes } from './inbox-folder.js';
import {
  asBuffer,
  dropFiles,
  getFiles,
  idsOfRun,
  KEPT_SECONDS,
  prepareQueue,
  QUEUE,
  removeRun,
  resultsKey,
  runAll,
  bytesKey,
  takeCensus,
  withdraw,
} from './keys.js';
import { decodeResult, isRefusal, type Address, type JobData, type Result } from './messages.js';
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

/** The longest wait for a result, and the shortest between censuses. Redis 5 waits only whole seconds. */
const LOOK_SECONDS = 1;
/** Jobs that are out, for each that is being worked on: while workers want more, and once they have enough. */
const [GROWING_SHARE, STEADY_SHARE] = [3, 1.5];
/** And so many besides, for workers that join. */
const SPARE_JOBS = 16;
const MOST_FAILURES = 3;
/** With no result for this long, it says that there is no worker, or gives up on a Redis that refuses. */
const PATIENCE_MILLISECONDS = 10_000;
/** How long only workers of other versions, or without a plugin, may answer. */
const REFUSALS_MILLISECONDS = 60_000;

interface Order {
  readonly id: string;
  readonly parts: readonly Part[];
  /** Whether its one series has all its blocks, and is to be summed up. */
  readonly isSummary: boolean;
  failures: number;
}

const digest = (value: unknown): string =>
  createHash('sha256').update(JSON.stringify(value)).digest('hex').slice(0, 24);

class Coordinator {
  /** All that are not done. The same work always gets the same id, so a restart finds the jobs of the one before. */
  private readonly orders = new Map<string, Order>();
  private unsent: Order[];
  private readonly sent = new Set<Order>();
  private readonly seriesInRedis = new Set<number>();
  /** Counts the results that name no job. */
  private readonly nameless = { failures: 0 };
  private isSharing = true;
  private readonly summaries: Summaries;
  private mostSent = SPARE_JOBS;
  private lookedAt = -Infinity;
  private progressAt = Date.now();
  private refusedAt: number | undefined;

  constructor(
    private readonly work: ClusterWork,
    private readonly run: string,
    private readonly inbox: Address | undefined,
    private readonly connection: Connection,
    private readonly queue: Queue,
    private readonly say: Say,
  ) {
    this.unsent = planJobs(work.store.settings, work.pending).map((parts) => this.addOrder(parts));
    this.summaries = new Summaries(work.store, connection, run, work.onSeriesFitted);
  }

  async coordinate(): Promise<void> {
    let failingSince: number | undefined;
    while (this.orders.size > 0) {
      const { progressAt } = this;
      // A full Redis is read from all the same, as that is what makes room.
      const [supplyFault, receiptFault] = [await this.faultOf(this.supply()), await this.faultOf(this.receive())];
      const fault = supplyFault ?? receiptFault;
      if (!fault || this.progressAt > progressAt) {
        failingSince = undefined;
        continue;
      }
      if (this.sent.size === 0 || Date.now() - (failingSince ??= Date.now()) > PATIENCE_MILLISECONDS) throw fault;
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

  private async supply(): Promise<void> {
    if (Date.now() - this.lookedAt >= 1000 * LOOK_SECONDS) await this.look();
    while (this.unsent.length > 0 && (this.sent.size < this.mostSent || this.unsent[0].isSummary)) {
      this.work.signal?.throwIfAborted();
      await this.send(this.unsent[0]);
      this.sent.add(this.unsent.shift() as Order);
    }
  }

  private async look(): Promise<void> {
    const { client } = this.connection;
    const census = await takeCensus(client, this.run);
    const ids = new Set(idsOfRun(census, this.run));
    // A result is pushed before its job ends, so a job that is gone is lost only if no result is waiting.
    if (census.results === 0) for (const order of this.sent) if (!ids.has(order.id)) this.sendAgain(order);
    const unwanted = [...census.wait, ...census.failed].filter((id) => ids.has(id) && !this.orders.has(id));
    if (unwanted.length > 0) await withdraw(client, unwanted);
    for (const order of census.failed.flatMap((id) => this.orders.get(id) ?? [])) {
      const reason = (await this.queue.getJob(order.id))?.failedReason;
      await withdraw(client, [order.id]);
      this.sendAgain(order);
      if (reason === undefined) continue;
      this.noteFailure(order, reason);
      if (!isRefusal(reason)) await this.summaries.makeRoom();
    }
    const { length: active } = census.active;
    this.mostSent = SPARE_JOBS + active * (census.wait.length === 0 ? GROWING_SHARE : STEADY_SHARE);
    if (active === 0 && census.results === 0 && Date.now() - this.progressAt > PATIENCE_MILLISECONDS)
      this.say('warn', 'no worker is taking jobs: start volsweep worker with the same Redis');
    await runAll(prepareQueue(client).expire(bytesKey(this.run), KEPT_SECONDS));
    this.lookedAt = Date.now();
  }

  /** Its samples are sent again too, as whatever lost the job may have lost them. */
  private sendAgain(order: Order): void {
    if (!this.sent.delete(order)) return;
    this.unsent.unshift(order);
    for (const { series } of order.parts) this.seriesInRedis.delete(series);
  }

  private noteFailure(order: Pick<Order, 'failures'>, reason: string): void {
    if (isRefusal(reason)) {
      if (Date.now() - (this.refusedAt ??= Date.now()) > REFUSALS_MILLISECONDS) throw new InputError(reason);
    } else if (++order.failures >= MOST_FAILURES)
      throw new ClusterError(`a job failed ${MOST_FAILURES} times: ${reason}`);
    this.say('warn', reason);
  }

  private async send({ id, parts, isSummary }: Order): Promise<void> {
    const [{ store }, { run }] = [this.work, this];
    const absent = new Set(parts.map(({ series }) => series).filter((series) => !this.seriesInRedis.has(series)));
    if (absent.size > 0) {
      const batch = this.connection.client.pipeline();
      for (const series of absent) batch.hset(bytesKey(run), series, asBuffer(encodeSample(store.readSeries(series))));
      await runAll(batch.expire(bytesKey(run), KEPT_SECONDS));
      for (const series of absent) this.seriesInRedis.add(series);
    }
    const data: JobData = {
      version: VERSION,
      settings: store.settings,
      run,
      address: this.isSharing ? this.inbox : undefined,
      finished: isSummary ? { risk: store.manifest.risk, files: this.summaries.filesOf(parts[0].series) } : undefined,
      mayOverlap: this.unsent.length > this.mostSent,
      parts: parts.map(({ series, blocks }) => {
        const { name, units, lastPrice, assetPrices, sha256 } = store.manifest.series[series];
        return { series, name, units, lastPrice, assetPrices, sha256, blocks };
      }),
    };
    // A summary goes first, so that its blocks are soon out of Redis, or still in the machines' caches.
    await this.queue.add('blocks', data, {
      jobId: id,
      lifo: isSummary,
      removeOnComplete: true,
      removeOnFail: { age: KEPT_SECONDS },
    });
  }

  private async receive(): Promise<void> {
    const { client } = this.connection;
    const [, text] = (await client.blpop(resultsKey(this.run), LOOK_SECONDS)) ?? [];
    if (text === undefined) return;
    let result;
    try {
      result = decodeResult(text);
    } catch (error) {
      return this.noteFailure(this.nameless, messageOf(error));
    }
    const names = parcelNames(result.parcel, result.inbox ? 0 : result.lengths.length);
    const files = await getFiles(client, this.run, names);
    // Once the signal is aborted, the run may be unlocked.
    this.work.signal?.throwIfAborted();
    const order = this.orders.get(result.id);
    let kept = new Set<string>();
    // The census finds the job lost, if its result is not taken.
    if (order?.isSummary && files) {
      this.strikeOff(order);
      await this.summaries.conclude(order.parts[0].series, files.at(0));
    } else if (order && files && this.store(order, result, files)) {
      kept = this.summaries.noteStored(order.parts, result);
      await this.finish(order);
    }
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
      if (error instanceof BadResult) this.noteFailure(order, error.message);
      else if (error instanceof ParcelMissing) {
        this.isSharing = false;
        const fault = `a worker's files cannot be read in the run's folder (${error.message})`;
        this.say('warn', `${fault}, so blocks go through Redis from now on`);
      } else throw error;
      return false;
    }
  }

  private strikeOff(order: Order): void {
    this.orders.delete(order.id);
    if (!this.sent.delete(order)) this.unsent = this.unsent.filter((other) => other !== order);
    [this.progressAt, this.refusedAt] = [Date.now(), undefined];
  }

  private async finish(order: Order): Promise<void> {
    const { store, signal, onFits, noteSaved } = this.work;
    this.strikeOff(order);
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
      if (isForWorker) this.unsent.unshift(this.addOrder([{ series, blocks: [] }], true));
      else await this.summaries.conclude(series, undefined);
    }
  }

  private addOrder(parts: readonly Part[], isSummary = false): Order {
    const order = { id: `${this.run}-${digest(parts)}`, parts, isSummary, failures: 0 };
    this.orders.set(order.id, order);
    return order;
  }
}

export async function runOnCluster(url: string, work: ClusterWork): Promise<void> {
  const { store, signal, onNotice } = work;
  const folder = store.folder === undefined ? undefined : resolve(store.folder);
  const run = `run${digest([VERSION, store.settings, store.manifest.series, folder])}`;
  const say = withoutRepeats(onNotice);
  const connection = await connect(url, say, signal);
  const queue = new Queue(QUEUE, { connection: connection.client, skipVersionCheck: true, skipMetasUpdate: true });
  // These are the connection's errors over again, and any that matters also fails a command.
  queue.on('error', () => undefined);
  try {
    const inbox = folder === undefined ? undefined : { path: folder, token: openInbox(folder) };
    await unlessAborted(new Coordinator(work, run, inbox, connection, queue, say).coordinate(), signal);
  } finally {
    await connection.close((client) => removeRun(client, run));
    if (folder !== undefined) removeInboxes(folder, onNotice);
  }
}
