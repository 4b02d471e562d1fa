// What a worker does with a job. Fits run on other threads, so that this thread is free to hold its jobs' locks.
import { setTimeout as sleep } from 'node:timers/promises';
import { InputError } from '../../errors.js';
import type { Notice } from '../../models/preparation.js';
import type { FinishedSeries } from '../workers/settling.js';
import type { Connection } from './connection.js';
import type { ClusterFitters } from './fitters.js';
import { newToken } from './inbox-folder.js';
import { getFiles, pushResult } from './keys.js';
import type { JobData, Result } from './messages.js';
import type { Say } from './notices.js';
import { countBlocksOf } from './orders.js';
import { explainReply, isReply } from './redis-faults.js';
import { Samples } from './samples.js';
import { findRun, leaveParcel } from './sharing.js';

/** A full Redis has room again once the coordinator has read a result or two. That beats fitting the blocks again. */
const [MOST_PUSHES, PUSH_WAIT_MILLISECONDS] = [4, 500];

export class Jobs {
  private readonly samples: Samples;

  constructor(
    private readonly connection: Connection,
    private readonly fitters: ClusterFitters,
    private readonly mount: string | undefined,
    private readonly say: Say,
    private readonly onNotice: (notice: Notice) => void,
  ) {
    this.samples = new Samples(connection.client);
  }

  async do(id: string, job: JobData): Promise<void> {
    const { run, address, finished } = job;
    try {
      const files = await (finished ? this.settle(job) : this.fit(job));
      const result = { id, parcel: newToken(), lengths: files.map(({ length }) => length) };
      if (address && !finished && (await leaveParcel(address, this.mount, result.parcel, files, this.say)))
        await this.push(run, { ...result, inbox: address.token }, []);
      else await this.push(run, result, files);
    } catch (error) {
      throw isReply(error) ? explainReply(this.connection.host, error) : error;
    }
  }

  private async fit(job: JobData): Promise<Uint8Array[]> {
    const { settings, parts } = job;
    if (parts.some(({ blocks }) => blocks.length === 0)) throw new Error('the job names no block of a series');
    const tasks = await Promise.all(parts.map((part) => this.samples.taskOf(job, part)));
    const blocks = await this.fitters.use(settings, (thread) =>
      Promise.all(tasks.map((task) => thread.fitFiles(task))),
    );
    const others = parts.length > 1 ? ` and ${parts.length - 1} more series` : '';
    this.onNotice({
      level: 'info',
      message: `fitted ${countBlocksOf(parts)} block(s) of ${JSON.stringify(parts[0].name)}${others}`,
    });
    return blocks.flat().flatMap(({ contents, check }) => [...contents, check]);
  }

  /** Gives the checkpoint and the summary, or nothing if the coordinator must make them. */
  private async settle(job: JobData): Promise<Uint8Array[]> {
    const [finished, name] = [await this.findBlocks(job), JSON.stringify(job.parts[0].name)];
    const settled = finished
      ? await this.fitters.use(job.settings, (thread) => thread.settle(finished))
      : { obstacle: 'its blocks are neither in a shared folder nor in Redis' };
    if ('obstacle' in settled) {
      this.say('warn', `a series is left for the sweep to sum up: ${settled.obstacle}`);
      return [];
    }
    this.onNotice({ level: 'info', message: `summed up ${name}` });
    return [settled.checkpoint, settled.summary];
  }

  private async findBlocks(job: JobData): Promise<FinishedSeries | undefined> {
    const { run, address, parts, finished: { risk, files: names } = {} } = job;
    const folder = address && (await findRun(address, this.mount));
    if (folder !== undefined) return { folder, series: parts[0].series };
    const files = names && (await getFiles(this.connection.client, run, names));
    if (!files) return undefined;
    // Each copy is aligned for doubles, and goes to the thread without the rest of the socket's buffer.
    const copies = files.map((file) => new Uint8Array(file));
    return { sample: (await this.samples.taskOf(job, parts[0])).sample, risk, files: copies };
  }

  private async push(run: string, result: Result, files: readonly Uint8Array[]): Promise<void> {
    const { client, host } = this.connection;
    for (let pushes = 1; ; pushes++) {
      try {
        return void (await pushResult(client, run, result, files));
      } catch (error) {
        if (pushes === MOST_PUSHES || (isReply(error) && explainReply(host, error) instanceof InputError)) throw error;
      }
      await sleep(PUSH_WAIT_MILLISECONDS, undefined, { ref: false });
    }
  }
}
