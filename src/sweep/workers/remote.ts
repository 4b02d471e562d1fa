// The calling thread's side of a worker thread or of the GPU process.
import { fork } from 'node:child_process';
import { Worker } from 'node:worker_threads';
import type { AdapterDescription, DeviceChoice } from '../../backends/gpu/choice.js';
import type { Block } from '../../store/block.js';
import type { Task } from '../fitter.js';
import type { MeterReading, PrecisionErrors } from './metering/readings.js';
import {
  GREETING,
  messageOf,
  STOP,
  WorkerError,
  type Answer,
  type GpuUsage,
  type PoolWorker,
  type Question,
  type Reply,
  type Request,
  type Setup,
} from './protocol.js';

/** How long the GPU process may take to find its adapter. */
const ADAPTER_WAIT_MILLISECONDS = 30_000;

/** A thread that has not stopped by itself after this long is past its setup, and deep in one fit. */
const STOP_WAIT_MILLISECONDS = 5000;

type AnswerWith<Field extends string> = Extract<Answer, Record<Field, unknown>>;

interface Waiting {
  readonly resolve: (answer: Answer) => void;
  readonly reject: (error: Error) => void;
  readonly onFits?: (count: number) => void;
}

export interface Gpu {
  readonly remote: RemoteFitter;
  /** The one in use, and all that the machine has. */
  readonly adapter: AdapterDescription;
  readonly adapters: readonly AdapterDescription[];
}

export class RemoteFitter implements PoolWorker {
  /** Of a GPU, up to the end of its last task. */
  usage: GpuUsage | undefined;
  private failure: Error | undefined;
  private readonly waiting = new Map<number, Waiting>();
  private lastNumber = GREETING;

  private constructor(
    private readonly send: (request: Request) => void,
    readonly close: () => Promise<unknown>,
  ) {}

  // Neither kind of worker inherits Node's flags, some of which, like `--input-type`, would stop it from starting.
  static onThread(): RemoteFitter {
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
    );
    thread.on('message', (reply: Reply) => remote.hear(reply));
    thread.on('error', (error) => remote.hear({ error: messageOf(error) }));
    thread.on('exit', (code) => remote.hear({ error: `a worker thread ended with code ${code}` }));
    return remote;
  }

  /** Starts the GPU process. Gives the reason instead if it finds no such adapter. */
  static async onGpu(device?: DeviceChoice, signal?: AbortSignal): Promise<Gpu | string> {
    // Drivers chatter on the standard streams, which would spoil the results and the JSON log.
    const child = fork(new URL('./gpu-main.js', import.meta.url), [JSON.stringify({ device })], {
      execArgv: [],
      serialization: 'advanced',
      stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
    });
    const ended = new Promise((resolve) => child.once('exit', resolve).once('error', resolve));
    const remote = new RemoteFitter(
      (request) => child.send(request),
      () => {
        child.kill('SIGKILL');
        return ended;
      },
    );
    child.on('message', (reply) => remote.hear(reply as Reply));
    child.on('error', (error) => remote.hear({ error: error.message }));
    child.on('exit', (code, cause) => remote.hear({ error: `the GPU process ended with ${cause ?? `code ${code}`}` }));
    const timer = setTimeout(() => remote.hear({ error: 'the GPU driver does not answer' }), ADAPTER_WAIT_MILLISECONDS);
    const giveUp = (): void => remote.hear({ error: 'the GPU was not ready in time' });
    signal?.addEventListener('abort', giveUp);
    const reply = await remote.answerTo(GREETING).catch((error: unknown) => ({ error: messageOf(error) }));
    clearTimeout(timer);
    signal?.removeEventListener('abort', giveUp);
    if ('adapter' in reply) return { remote, adapter: reply.adapter, adapters: reply.adapters };
    await remote.close();
    return 'error' in reply ? reply.error : 'the GPU process named no adapter';
  }

  setUp(setup: Setup): void {
    this.send({ setup });
  }

  async fit(task: Task, onFits: (count: number) => void): Promise<Block[]> {
    return (await this.ask({ task }, 'blocks', onFits)).blocks;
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
      if ('usage' in reply) this.usage = reply.usage;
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
