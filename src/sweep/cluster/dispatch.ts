// Keeps the queue supplied with a run's jobs. It takes a census of the queue, and so mends whatever has been lost.
import { createHash } from 'node:crypto';
import { Queue } from 'bullmq';
import type { Redis } from 'ioredis';
import { ClusterError, InputError } from '../../errors.js';
import { encodeSample } from '../../store/encode.js';
import type { RunStore } from '../../store/store.js';
import { VERSION } from '../../version.js';
import { idsOfRun, KEPT_SECONDS, prepareQueue, putFile, QUEUE, renewBytes, takeCensus, withdraw } from './keys.js';
import { isRefusal, type Address, type JobData } from './messages.js';
import type { Say } from './notices.js';
import type { Part } from './orders.js';
import type { Summaries } from './summaries.js';

/** The longest wait for a result, and the shortest between censuses. Redis 5 waits only whole seconds. */
export const LOOK_SECONDS = 1;
/** Between censuses while all goes well. One a second would be a third of a small cluster's coordination. */
const STEADY_LOOK_SECONDS = 10;
/** Jobs that are out, for each that is being worked on: while workers want more, and once they have enough. */
const [GROWING_SHARE, STEADY_SHARE] = [3, 1.5];
/** And so many besides, for workers that join. */
const SPARE_JOBS = 16;
const MOST_FAILURES = 3;
/** With no result for this long, it says that there is no worker, or gives up on a Redis that refuses. */
export const PATIENCE_MILLISECONDS = 10_000;
/** How long only workers of other versions, or without a plugin, may answer. */
const REFUSALS_MILLISECONDS = 60_000;

export interface Order {
  readonly id: string;
  readonly parts: readonly Part[];
  /** Whether its one series has all its blocks, and is to be summed up. */
  readonly isSummary: boolean;
  failures: number;
}

export const digest = (value: unknown): string =>
  createHash('sha256').update(JSON.stringify(value)).digest('hex').slice(0, 24);

export class Dispatch {
  /** All that are not done. The same work always gets the same id, so a restart finds the jobs of the one before. */
  readonly orders = new Map<string, Order>();
  readonly sent = new Set<Order>();
  /** Where workers may leave their blocks. */
  address: Address | undefined;
  progressAt = Date.now();
  private unsent: Order[] = [];
  private readonly seriesInRedis = new Set<number>();
  private mostSent = SPARE_JOBS;
  private nextLookAt = 0;
  private refusedAt: number | undefined;
  private readonly queue: Queue;

  constructor(
    private readonly store: RunStore,
    private readonly run: string,
    private readonly client: Redis,
    private readonly summaries: Summaries,
    private readonly say: Say,
    private readonly signal: AbortSignal | undefined,
  ) {
    this.queue = new Queue(QUEUE, { connection: client, skipVersionCheck: true, skipMetasUpdate: true });
    // These are the connection's errors over again, which it reports itself.
    this.queue.on('error', () => undefined);
    client.on('ready', () => this.lookSoon());
  }

  add(parts: readonly Part[], isSummary = false): void {
    const order = { id: `${this.run}-${digest(parts)}`, parts, isSummary, failures: 0 };
    this.orders.set(order.id, order);
    if (isSummary) this.unsent.unshift(order);
    else this.unsent.push(order);
  }

  strikeOff(order: Order): void {
    this.orders.delete(order.id);
    if (!this.sent.delete(order)) this.unsent = this.unsent.filter((other) => other !== order);
    [this.progressAt, this.refusedAt] = [Date.now(), undefined];
  }

  async supply(): Promise<void> {
    if (Date.now() >= this.nextLookAt) await this.look();
    while (this.unsent.length > 0 && (this.sent.size < this.mostSent || this.unsent[0].isSummary)) {
      this.signal?.throwIfAborted();
      await this.send(this.unsent[0]);
      this.sent.add(this.unsent.shift() as Order);
    }
  }

  private async look(): Promise<void> {
    const { client } = this;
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
    const isIdle = active === 0 && census.results === 0 && this.refusedAt === undefined;
    if (isIdle && Date.now() - this.progressAt > PATIENCE_MILLISECONDS)
      this.say('warn', 'no worker is taking jobs: start volsweep worker with the same Redis');
    await Promise.all([prepareQueue(client), renewBytes(client, this.run)]);
    const isSupplied = census.wait.length > 0 || this.unsent.length === 0;
    const isSteady = active > 0 && isSupplied && census.failed.length === 0;
    this.nextLookAt = Date.now() + 1000 * (isSteady ? STEADY_LOOK_SECONDS : LOOK_SECONDS);
  }

  /** For when a job may have been lost. */
  lookSoon(): void {
    this.nextLookAt = Math.min(this.nextLookAt, Date.now() + 1000 * LOOK_SECONDS);
  }

  /** Its samples are sent again too, as whatever lost the job may have lost them. */
  private sendAgain(order: Order): void {
    if (!this.sent.delete(order)) return;
    this.unsent.unshift(order);
    for (const { series } of order.parts) this.seriesInRedis.delete(series);
  }

  noteFailure(order: Pick<Order, 'failures'>, reason: string): void {
    if (isRefusal(reason)) {
      if (Date.now() - (this.refusedAt ??= Date.now()) > REFUSALS_MILLISECONDS) throw new InputError(reason);
    } else if (++order.failures >= MOST_FAILURES)
      throw new ClusterError(`a job failed ${MOST_FAILURES} times: ${reason}`);
    this.say('warn', reason);
  }

  private async send({ id, parts, isSummary }: Order): Promise<void> {
    const { store, run } = this;
    const absent = new Set(parts.map(({ series }) => series).filter((series) => !this.seriesInRedis.has(series)));
    if (absent.size > 0) {
      const put = [...absent].map(async (series) =>
        putFile(this.client, run, String(series), encodeSample(store.readSeries(series))),
      );
      await Promise.all([...put, renewBytes(this.client, run)]);
      for (const series of absent) this.seriesInRedis.add(series);
    }
    const data: JobData = {
      version: VERSION,
      settings: store.settings,
      run,
      address: this.address,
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
}
