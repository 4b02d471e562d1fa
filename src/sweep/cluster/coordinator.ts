// Hands blocks to cluster workers and stores what they return.
// It asks after each job and never waits for an event, so it mends whatever Redis or a worker has lost.
import { createHash } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Queue } from 'bullmq';
import { InputError } from '../../errors.js';
import type { Notice } from '../../models/preparation.js';
import { VERSION } from '../../version.js';
import { planBlock } from '../../store/plan.js';
import { blocksInHand, unlessAborted, type Job } from '../schedule.js';
import type { Manifest } from '../../store/manifest.js';
import { connect } from './connection.js';
import { decodeBlocks, encodeJob, isRefusal, MOST_BLOCKS_PER_JOB } from './messages.js';

const POLL_MILLISECONDS = 100;
/** Jobs kept waiting, beyond one for each that is being worked on. */
const SPARE_JOBS = 8;
const MOST_FAILURES = 3;
const PATIENCE_MILLISECONDS = 10_000;
/** How long only workers of other versions, or without a plugin, may answer. */
const REFUSALS_MILLISECONDS = 60_000;
/** What a coordinator that never comes back has left behind is cleared once later jobs end. */
const KEPT = { age: 24 * 3600 };

interface QueuedTask {
  readonly id: string;
  readonly series: number;
  readonly blocks: readonly number[];
  failures: number;
}

/** The same work always gets the same id, so a restarted coordinator finds the jobs of the one before. */
function ordersOf({ pending, settings }: Job, tag: string): QueuedTask[] {
  const size = Math.min(blocksInHand(settings), MOST_BLOCKS_PER_JOB);
  return pending.flatMap(({ series, blocks: all }) =>
    [...new Set(all.map((block) => Math.floor(block / size)))].map((group) => {
      const blocks = all.filter((block) => Math.floor(block / size) === group);
      return { id: `${tag}-${series}-${blocks.join('_')}`, series, blocks, failures: 0 };
    }),
  );
}

async function removeLeftovers(queue: Queue, tag: string): Promise<void> {
  const ids = await queue.getRanges(['waiting', 'delayed', 'active', 'completed', 'failed'], 0, -1);
  for (const id of ids) if (id.startsWith(tag)) await queue.remove(id);
}

/** Most jobs are waiting or active at any poll, and two calls find all of those. */
async function statesOf(queue: Queue, orders: readonly QueuedTask[]): Promise<string[]> {
  const [waiting, active] = await Promise.all(
    (['waiting', 'active'] as const).map(async (state) => new Set(await queue.getRanges([state], 0, -1))),
  );
  return Promise.all(
    orders.map(({ id }) => (active.has(id) ? 'active' : waiting.has(id) ? 'waiting' : queue.getJobState(id))),
  );
}

async function coordinate(
  job: Job,
  queue: Queue,
  { series }: Manifest,
  tag: string,
  onNotice: (notice: Notice) => void,
): Promise<void> {
  const { settings, signal } = job;
  const [unsent, sent, said] = [ordersOf(job, tag), new Set<QueuedTask>(), new Set<string>()];
  let lastProgress = Date.now();
  let firstRefusal: number | undefined;
  const sayOnce = (level: Notice['level'], message: string): void =>
    void (said.has(message) || (said.add(message) && onNotice({ level, message })));
  const send = (order: QueuedTask, delay = 0): Promise<unknown> =>
    queue.add('blocks', encodeJob(settings, job.sampleOf(order.series), order.blocks), {
      jobId: order.id,
      delay,
      removeOnComplete: KEPT,
      removeOnFail: KEPT,
    });
  const retry = async (order: QueuedTask, reason: string): Promise<void> => {
    const refused = isRefusal(reason);
    if (refused && Date.now() - (firstRefusal ??= Date.now()) > REFUSALS_MILLISECONDS) throw new InputError(reason);
    if (!refused && ++order.failures >= MOST_FAILURES)
      throw new Error(`a job failed ${MOST_FAILURES} times: ${reason}`);
    sayOnce('warn', reason);
    await queue.remove(order.id);
    await send(order, 1000);
  };
  const collect = async (order: QueuedTask, result: unknown): Promise<void> => {
    const { rows } = series[order.series];
    let blocks;
    try {
      blocks = decodeBlocks(result, job, rows, order.blocks);
    } catch (error) {
      return retry(order, (error as Error).message);
    }
    blocks.forEach((block, at) => job.save(order.series, order.blocks[at], block));
    job.onFits(
      order.blocks.reduce((total, block) => total + planBlock(settings, rows, block).length, 0) *
        settings.models.length,
    );
    sent.delete(order);
    [lastProgress, firstRefusal] = [Date.now(), undefined];
    await queue.remove(order.id);
  };

  while (unsent.length + sent.size > 0) {
    const orders = [...sent];
    const states = await statesOf(queue, orders);
    const active = states.filter((state) => state === 'active').length;
    const waiting = states.filter((state) => state === 'waiting' || state === 'delayed').length;
    for (const order of unsent.splice(0, Math.max(0, SPARE_JOBS + active - waiting)))
      await send(order).then(() => sent.add(order));
    for (const [at, order] of orders.entries()) {
      const ended = states[at] === 'completed' || states[at] === 'failed' ? await queue.getJob(order.id) : undefined;
      signal?.throwIfAborted();
      if (states[at] === 'unknown') await send(order);
      else if (ended)
        await (states[at] === 'completed' ? collect(order, ended.returnvalue) : retry(order, ended.failedReason));
    }
    if (active === 0 && Date.now() - lastProgress > PATIENCE_MILLISECONDS)
      sayOnce('warn', 'no worker is taking jobs: start volsweep worker with the same Redis');
    if (sent.size > 0) await sleep(POLL_MILLISECONDS, undefined, { signal });
  }
}

export async function runOnCluster(
  job: Job,
  url: string,
  manifest: Manifest,
  onNotice: (notice: Notice) => void,
): Promise<void> {
  const tag = createHash('sha256')
    .update(JSON.stringify([VERSION, manifest.settings, manifest.series]))
    .digest('hex')
    .slice(0, 24);
  const { queue, client, close } = await connect(url, onNotice);
  try {
    await unlessAborted(coordinate(job, queue, manifest, `run${tag}`, onNotice), job.signal);
  } finally {
    if (client.status === 'ready') await removeLeftovers(queue, `run${tag}`).catch(() => undefined);
    await close();
  }
}
