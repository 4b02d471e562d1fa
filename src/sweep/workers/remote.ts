// The calling thread's side of a worker thread.
import { Worker } from 'node:worker_threads';
import { messageOf } from '../../errors.js';
import type { Block } from '../../store/block.js';
import type { BlockFiles } from '../../store/block-files.js';
import type { Task } from '../fitter.js';
import type { GpuNews, GpuOffer } from '../../backends/gpu/protocol.js';
import type { MeterReading, PrecisionErrors } from './metering/readings.js';
import {
  STOP,
  WorkerError,
  type Answer,
  type PoolWorker,
  type Question,
  type Reply,
  type Request,
  type Setup,
} from './protocol.js';
import type { FinishedSeries, Settlement } from './settling.js';

/** A thread that has not stopped by itself after this long is past its setup, and deep in one fit. */
const STOP_WAIT_MILLISECONDS = 5000;

type AnswerWith<Field extends string> = Extract<Answer, Record<Field, unknown>>;

interface Waiting {
  readonly resolve: (answer: Answer) => void;
  readonly reject: (error: Error) => void;
  readonly onFits?: (count: number) => void;
}

export class RemoteFitter implements PoolWorker {
  private failure: Error | undefined;
  private readonly waiting = new Map<number, Waiting>();
  private lastNumber = 0;

  private constructor(
    private readonly send: (request: Request) => void,
    readonly close: () => Promise<unknown>,
    private readonly onNews: (news: GpuNews) => void,
  ) {}

  static onThread(onNews: (news: GpuNews) => void): RemoteFitter {
    // It inherits none of Node's flags, some of which, like `--input-type`, would stop it from starting.
    const thread = new Worker(new URL('./thread-main.js', import.meta.url), { execArgv: [] });
    const ended = new Promise((resolve) => thread.once('exit', resolve));
    const remote = new RemoteFitter(
      (request) => thread.postMessage(request),
      () => {
        // Terminating a thread while it loads koffi, or places code with it, would abort the whole process.
        thread.postMessage(STOP);
        const timer = setTimeout(() => void thread.terminate(), STOP_WAIT_MILLISECONDS);
        return ended.finally(() => clearTimeout(timer));
      },
      onNews,
    );
    thread.on('message', (reply: Reply) => remote.hear(reply));
    thread.on('error', (error) => remote.hear({ error: messageOf(error) }));
    thread.on('exit', (code) => remote.hear({ error: `a worker thread ended with code ${code}` }));
    return remote;
  }

  setUp(setup: Setup): void {
    this.send({ setup });
  }

  useGpu(gpu: GpuOffer | undefined): void {
    this.send({ gpu });
  }

  async fit(task: Task, onFits: (count: number) => void): Promise<Block[]> {
    return (await this.ask({ task }, 'blocks', onFits)).blocks;
  }

  /** The blocks as the bytes that are stored. */
  async fitFiles(task: Task): Promise<BlockFiles[]> {
    return (await this.ask({ filesOf: task }, 'files')).files;
  }

  async settle(series: FinishedSeries): Promise<Settlement> {
    return (await this.ask({ settle: series }, 'settlement')).settlement;
  }

  async readMeters(): Promise<MeterReading> {
    return (await this.ask({ readMeters: true }, 'reading')).reading;
  }

  async measurePrecision(task: Task): Promise<PrecisionErrors> {
    return (await this.ask({ precisionOf: task }, 'precision')).precision;
  }

  private async ask<Field extends string>(
    question: Question,
    field: Field,
    onFits?: Waiting['onFits'],
  ): Promise<AnswerWith<Field>> {
    const number = ++this.lastNumber;
    if (!this.failure) this.send({ ...question, number });
    const answer = await this.answerTo(number, onFits);
    if (field in answer) return answer as AnswerWith<Field>;
    throw new WorkerError('a worker answered another question than it was asked');
  }

  private answerTo(number: number, onFits?: Waiting['onFits']): Promise<Answer> {
    return new Promise((resolve, reject) =>
      this.failure ? reject(this.failure) : this.waiting.set(number, { resolve, reject, onFits }),
    );
  }

  private hear(reply: Reply): void {
    if (this.failure) return;
    try {
      if ('news' in reply) this.onNews(reply.news);
      else if ('error' in reply) throw new WorkerError(reply.error);
      else if ('fits' in reply) this.waiting.get(reply.number)?.onFits?.(reply.fits);
      else {
        this.waiting.get(reply.number)?.resolve(reply);
        this.waiting.delete(reply.number);
      }
    } catch (error) {
      // `onFits` runs the caller's code, and an error that left this event handler would end their process.
      this.failure = error as Error;
      for (const { reject } of this.waiting.values()) reject(this.failure);
    }
  }
}
