// A cluster worker: it takes jobs from the queue, and stays up through all that waiting can mend.
import { once } from 'node:events';
import { Worker, type Job } from 'bullmq';
import { InputError } from '../../errors.js';
import type { PluginScope } from '../../models/design.js';
import { chooseGpu } from '../gpu.js';
import type { Execution } from '../options.js';
import { unlessAborted } from '../schedule.js';
import { atMost, connect, type Connection } from './connection.js';
import { ClusterFitters } from './fitters.js';
import { Jobs } from './jobs.js';
import { prepareQueue, QUEUE, tidyQueue } from './keys.js';
import { decodeJob } from './messages.js';
import { withoutRepeats, type Say } from './notices.js';
import { jobsInHand } from './orders.js';
import { explainReply, isReply } from './redis-faults.js';

export interface Site {
  /** The plugins that the worker was started with. */
  readonly scope: PluginScope;
  readonly mount: string | undefined;
}

/** A job whose worker has been silent this long goes to another. */
const LOCK_MILLISECONDS = 10_000;
/** Between tries while Redis refuses. BullMQ itself would try again at once, or after a lost connection in 15 s. */
const REST_MILLISECONDS = 1000;
/** BullMQ's words for a job that is no longer this worker's. */
const JOB_GONE = /^(could not renew lock|Missing (lock|key) for job|Lock mismatch|Job \S+ is not in the)/;

/** @param stop ends the worker, with the cause */
function hearErrors(worker: Worker, { host }: Connection, say: Say, stop: (cause: unknown) => void): void {
  const hear = (error: Error): void => {
    if (JOB_GONE.test(error.message)) return say('info', 'a job in hand was withdrawn, or has gone to another worker');
    // The connection says when it is lost.
    if ('code' in error && !isReply(error)) return;
    const fault = isReply(error) ? explainReply(host, error) : error;
    if (fault instanceof InputError) throw fault;
    say('warn', `${fault.message}; trying again`);
    if (worker.isPaused()) return;
    void worker.pause(true);
    setTimeout(() => void (worker.closing ?? worker.resume()), REST_MILLISECONDS).unref();
  };
  worker.on('error', (error) => {
    try {
      hear(error);
    } catch (cause) {
      void worker.pause(true);
      stop(cause);
    }
  });
}

async function takeJobs(
  connection: Connection,
  fitters: ClusterFitters,
  { threads, onNotice }: Execution,
  { scope, mount }: Site,
  say: Say,
  ended: AbortSignal,
  stop: (cause: unknown) => void,
): Promise<void> {
  const { client } = connection;
  await unlessAborted(prepareQueue(client), ended);
  const jobs = new Jobs(connection, fitters, mount, say, onNotice);
  let inHand = 0;
  const take = async ({ id = '', data }: Job): Promise<void> => {
    inHand++;
    try {
      const job = decodeJob(data, scope);
      worker.concurrency = threads * (job.mayOverlap ? jobsInHand(job.settings, fitters.hasGpu) : 1);
      await jobs.do(id, job);
    } catch (error) {
      if (error instanceof Error && !ended.aborted) say('warn', error.message);
      throw error;
    } finally {
      if (--inHand === 0) worker.concurrency = threads;
    }
  };
  const worker: Worker = new Worker(QUEUE, take, {
    connection: client,
    skipVersionCheck: true,
    autorun: false,
    concurrency: threads,
    lockDuration: LOCK_MILLISECONDS,
    stalledInterval: LOCK_MILLISECONDS / 4,
    maxStalledCount: 20,
    runRetryDelay: REST_MILLISECONDS,
  });
  hearErrors(worker, connection, say, stop);
  // Redis may have come back empty.
  client.on('ready', () => void prepareQueue(client).catch((error: Error) => worker.emit('error', error)));
  try {
    await unlessAborted(worker.waitUntilReady(), ended);
    if (!worker.isPaused() && !worker.isRunning()) worker.run().catch(stop);
    onNotice({ level: 'info', message: 'waiting for jobs' });
    if (!ended.aborted) await once(ended, 'abort');
  } finally {
    await atMost(LOCK_MILLISECONDS / 4, worker.close(true));
  }
}

/** Takes jobs until the signal is aborted. Those in hand then go to other workers. */
export async function serveCluster(url: string, execution: Execution, site: Site): Promise<void> {
  const { signal = new AbortController().signal } = execution;
  const failure = new AbortController();
  const stop = (cause: unknown): void => failure.abort(cause);
  const [ended, say] = [AbortSignal.any([signal, failure.signal]), withoutRepeats(execution.onNotice)];
  const fitters = new ClusterFitters(execution, stop);
  let connection: Connection | undefined;
  try {
    const gpu = await chooseGpu(execution);
    if (gpu) fitters.addGpu(gpu);
    connection = await connect(url, say, ended);
    await takeJobs(connection, fitters, execution, site, say, ended, stop);
  } catch (error) {
    if (!signal.aborted) stop(connection && isReply(error) ? explainReply(connection.host, error) : error);
  }
  await connection?.close(tidyQueue);
  await fitters.close();
  failure.signal.throwIfAborted();
}
