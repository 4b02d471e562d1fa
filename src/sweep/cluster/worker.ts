// A cluster worker. Fits run on other threads, so that this thread is free to hold its jobs' locks.
import { once } from 'node:events';
import { Worker } from 'bullmq';
import type { PluginScope } from '../../models/design.js';
import { chooseGpu } from '../gpu.js';
import type { Execution } from '../options.js';
import { connect, QUEUE } from './connection.js';
import { decodeJob, encodeBlocks } from './messages.js';
import { ClusterFitters } from './fitters.js';

/** A job whose worker has been silent this long goes to another. */
const LOCK_MILLISECONDS = 10_000;

/** Takes jobs until the signal is aborted. Those in hand then go to other workers. */
export async function serveCluster(url: string, execution: Execution, scope: PluginScope): Promise<void> {
  const { threads, onNotice, signal = new AbortController().signal } = execution;
  const failure = new AbortController();
  const fitters = new ClusterFitters(execution, (error) => failure.abort(error));
  const start = async (): ReturnType<typeof connect> => {
    const gpu = await chooseGpu(execution);
    if (gpu) fitters.addGpu(gpu);
    return connect(url, onNotice);
  };
  const { client, close } = await start().catch(async (error: unknown) => {
    await fitters.close();
    throw error;
  });
  const fit = async ({ data }: { readonly data: unknown }): Promise<object> => {
    const { settings, task } = decodeJob(data, scope);
    const blocks = await fitters.fit(settings, task);
    onNotice({ level: 'info', message: `fitted ${blocks.length} block(s) of ${JSON.stringify(task.sample.name)}` });
    return encodeBlocks(blocks);
  };
  const worker = new Worker(QUEUE, fit, {
    connection: client,
    concurrency: threads,
    lockDuration: LOCK_MILLISECONDS,
    stalledInterval: LOCK_MILLISECONDS / 4,
    maxStalledCount: 20,
  });
  worker.on('failed', (_job, error) => signal.aborted || onNotice({ level: 'warn', message: error.message }));
  // A lost lock or connection needs nothing of this worker: the job is run again.
  worker.on('error', () => undefined);
  onNotice({ level: 'info', message: 'waiting for jobs' });
  const ended = AbortSignal.any([signal, failure.signal]);
  if (!ended.aborted) await once(ended, 'abort');
  await Promise.race([
    worker.close(true),
    new Promise((resolve) => setTimeout(resolve, LOCK_MILLISECONDS / 4).unref()),
  ]);
  await close();
  await fitters.close();
  failure.signal.throwIfAborted();
}
