// What a worker does with a job. Fits run on other threads, so that this thread is free to hold its jobs' locks.
import { setTimeout as sleep } from 'node:timers/promises';
import { InputError } from '../../errors.js';
import type { Notice } from '../../models/preparation.js';
import type { Connection } from './connection.js';
import type { ClusterFitters } from './fitters.js';
import { pushResult } from './keys.js';
import { encodeResult, type JobData, type Result } from './messages.js';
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
    try {
      const result = await (job.finished === undefined ? this.fit(job) : this.settle(job, job.finished));
      await this.push(job.run, id, encodeResult({ id, ...result }));
    } catch (error) {
      throw isReply(error) ? explainReply(this.connection.host, error) : error;
    }
  }

  private async fit(job: JobData): Promise<Omit<Result, 'id'>> {
    const { settings, parts, address } = job;
    const tasks = await Promise.all(parts.map((part) => this.samples.taskOf(job, part)));
    const blocks = await this.fitters.use(settings, (thread) =>
      Promise.all(tasks.map((task) => thread.fitFiles(task))),
    );
    const others = parts.length > 1 ? ` and ${parts.length - 1} more series` : '';
    this.onNotice({
      level: 'info',
      message: `fitted ${countBlocksOf(parts)} block(s) of ${JSON.stringify(parts[0].name)}${others}`,
    });
    const files = blocks.flat().flatMap(({ contents, check }) => [...contents, check]);
    const lengths = files.map(({ length }) => length);
    const parcel = address && (await leaveParcel(address, this.mount, files, this.say));
    return parcel ? { lengths, left: { inbox: address.token, parcel }, files: [] } : { lengths, files };
  }

  /** If it cannot, the coordinator does. */
  private async settle({ settings, address }: JobData, series: number): Promise<Omit<Result, 'id'>> {
    const folder = address && (await findRun(address, this.mount));
    if (folder !== undefined) {
      const settled = await this.fitters.use(settings, (thread) => thread.settle({ folder, series }));
      if ('checkpoint' in settled) {
        this.onNotice({ level: 'info', message: `summed up series ${series} of ${folder}` });
        return { lengths: [settled.checkpoint.length], files: [settled.checkpoint] };
      }
      this.say('warn', `a series of ${folder} is left for the sweep to sum up: ${settled.obstacle}`);
    }
    return { lengths: [], files: [] };
  }

  private async push(run: string, id: string, result: Buffer): Promise<void> {
    const { client, host } = this.connection;
    for (let pushes = 1; ; pushes++) {
      try {
        return void (await pushResult(client, run, id, result));
      } catch (error) {
        if (pushes === MOST_PUSHES || (isReply(error) && explainReply(host, error) instanceof InputError)) throw error;
      }
      await sleep(PUSH_WAIT_MILLISECONDS, undefined, { ref: false });
    }
  }
}
