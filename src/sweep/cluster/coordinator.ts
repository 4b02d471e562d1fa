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
import { openInbox, removeInboxes } from './inbox-folder.js';
import {
  idsOfRun,
  KEPT_SECONDS,
  prepareQueue,
  QUEUE,
  removeRun,
  resultsKey,
  runAll,
  samplesKey,
  takeCensus,
  withdraw,
} from './keys.js';
import { decodeResult, isRefusal, type Address, type JobData, type Result } from './messages.js';
import { withoutRepeats, type Say } from './notices.js';
import { planJobs, type Part } from './orders.js';
import { BadResult, checkBlocks, ParcelMissing, storeBytes, storeCheckpoint, storeParcel } from './receive.js';
import { explainReply, isReply } from './redis-faults.js';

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
  /** In place of any parts: a series whose blocks are all stored, to be summed up. */
  readonly finished?: number;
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
  /** Those with blocks that came through the inbox. */
  private readonly seriesUnread = new Set<number>();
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
    for (const parts of planJobs(work.store.settings, work.pending)) {
      const id = `${run}-${digest(parts)}`;
      this.orders.set(id, { id, parts, failures: 0 });
    }
    this.unsent = [...this.orders.values()];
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
    while (this.unsent.length > 0 && this.sent.size < this.mostSent) {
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
      if (reason !== undefined) this.noteFailure(order, reason);
    }
    const { length: active } = census.active;
    this.mostSent = SPARE_JOBS + active * (census.wait.length === 0 ? GROWING_SHARE : STEADY_SHARE);
    if (active === 0 && census.results === 0 && Date.now() - this.progressAt > PATIENCE_MILLISECONDS)
      this.say('warn', 'no worker is taking jobs: start volsweep worker with the same Redis');
    await runAll(prepareQueue(client).expire(samplesKey(this.run), KEPT_SECONDS));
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

  private async send({ id, parts, finished }: Order): Promise<void> {
    const [{ store }, { run }] = [this.work, this];
    const absent = new Set(parts.map(({ series }) => series).filter((series) => !this.seriesInRedis.has(series)));
    if (absent.size > 0) {
      const batch = this.connection.client.pipeline();
      for (const series of absent)
        batch.hset(samplesKey(run), series, Buffer.from(encodeSample(store.readSeries(series))));
      await runAll(batch.expire(samplesKey(run), KEPT_SECONDS));
      for (const series of absent) this.seriesInRedis.add(series);
    }
    const data: JobData = {
      version: VERSION,
      settings: store.settings,
      run,
      address: this.isSharing ? this.inbox : undefined,
      finished,
      mayOverlap: this.unsent.length > this.mostSent,
      parts: parts.map(({ series, blocks }) => {
        const { name, units, sha256 } = store.manifest.series[series];
        return { series, name, units, sha256, blocks };
      }),
    };
    await this.queue.add('blocks', data, { jobId: id, removeOnComplete: true, removeOnFail: { age: KEPT_SECONDS } });
  }

  private async receive(): Promise<void> {
    const [, bytes] = (await this.connection.client.blpopBuffer(resultsKey(this.run), LOOK_SECONDS)) ?? [];
    // The run may be unlocked by now.
    this.work.signal?.throwIfAborted();
    if (!bytes) return;
    let result;
    try {
      result = decodeResult(bytes);
    } catch (error) {
      return this.noteFailure(this.nameless, messageOf(error));
    }
    const order = this.orders.get(result.id);
    if (order?.finished !== undefined) this.takeCheckpoint(order, order.finished, result);
    else if (order && this.store(order, result)) await this.finish(order, result);
  }

  /** Gives whether it was taken. If not, the census finds its job lost. */
  private store(order: Order, result: Result): boolean {
    const [{ store }, { left }] = [this.work, result];
    try {
      if (!left) storeBytes(store, order.parts, result);
      else if (left.inbox === this.inbox?.token) storeParcel(store, this.inbox.path, order.parts, result, left);
      // An inbox that has been removed since.
      else return false;
      return true;
    } catch (error) {
      if (error instanceof BadResult) this.noteFailure(order, error.message);
      else if (error instanceof ParcelMissing) {
        this.isSharing = false;
        this.say(
          'warn',
          `a worker's files cannot be read in the run's folder (${error.message}), so blocks go through Redis from now on`,
        );
      } else throw error;
      return false;
    }
  }

  private strikeOff(order: Order): void {
    this.orders.delete(order.id);
    if (!this.sent.delete(order)) this.unsent = this.unsent.filter((other) => other !== order);
    [this.progressAt, this.refusedAt] = [Date.now(), undefined];
  }

  private async finish(order: Order, { left }: Result): Promise<void> {
    const { store, onFits, noteSaved } = this.work;
    this.strikeOff(order);
    const finished: number[] = [];
    let refits = 0;
    for (const { series, blocks } of order.parts) {
      if (left) this.seriesUnread.add(series);
      for (const block of blocks) {
        refits += planBlock(store.settings, store.manifest.series[series].rows, block).length;
        if (noteSaved(series, block)) finished.push(series);
      }
    }
    onFits(refits * store.settings.models.length);
    for (const series of finished) this.sumUp(series);
    if (finished.length > 0) await this.connection.client.hdel(samplesKey(this.run), ...finished.map(String));
  }

  /** A worker does it, if one has shown that it shares the folder. */
  private sumUp(series: number): void {
    const { onSeriesFitted } = this.work;
    if (!onSeriesFitted || !this.seriesUnread.has(series)) return onSeriesFitted?.(series);
    const order = { id: `${this.run}-${digest(series)}`, parts: [], finished: series, failures: 0 };
    this.orders.set(order.id, order);
    // It goes next, while the blocks are still in the machines' caches.
    this.unsent.unshift(order);
  }

  private takeCheckpoint(order: Order, series: number, { files }: Result): void {
    this.strikeOff(order);
    if (this.inbox && files.length === 1) return storeCheckpoint(this.inbox.path, series, files[0]);
    checkBlocks(this.work.store, series);
    this.work.onSeriesFitted?.(series);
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
