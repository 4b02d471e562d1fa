// The GPU for callers that cannot await, such as `backtest`. A thread talks to the GPU process while the caller waits.
import { MessageChannel, receiveMessageOnPort, Worker, type MessagePort } from 'node:worker_threads';
import type { Program } from '../../../kernels/script/program.js';
import { InputError } from '../../errors.js';
import type { Batch } from '../backend.js';
import type { DeviceChoice } from './choice.js';
import { HEARTBEAT_MILLISECONDS } from './protocol.js';

/** The cells of the memory that both threads share. */
export enum Signal {
  isAnswered,
  beats,
  count,
}

export type BlockingRequest =
  | { readonly open: DeviceChoice | undefined }
  | { readonly program: Program }
  | { readonly values: Float64Array }
  | { readonly batch: Batch }
  | { readonly close: true };

export type BlockingReply = { readonly answer?: unknown } | { readonly error: string };

export interface BlockingArguments {
  readonly port: MessagePort;
  readonly signals: Int32Array;
}

/** The thread beats whatever the device does, so this many are missed only if it has ended or never began. */
const MISSED_BEATS = 60;

export class BlockingGpu {
  private readonly signals = new Int32Array(new SharedArrayBuffer(Signal.count * Int32Array.BYTES_PER_ELEMENT));
  private readonly port: MessagePort;

  /** The caller must close it. */
  constructor(device: DeviceChoice | undefined) {
    const { port1, port2 } = new MessageChannel();
    const workerData: BlockingArguments = { port: port2, signals: this.signals };
    this.port = port1;
    new Worker(new URL('./blocking-main.js', import.meta.url), { execArgv: [], workerData, transferList: [port2] })
      // The missed beats say the same, and sooner than this thread could hear it.
      .on('error', () => undefined)
      .unref();
    const refusal = this.ask({ open: device }) as string | undefined;
    if (refusal === undefined) return;
    this.close();
    throw new InputError(`the gpu back end is not available: ${refusal}`);
  }

  compile(program: Program): number {
    return this.ask({ program }) as number;
  }

  /** Gives the number by which records name the values, or nothing if there is no room. */
  hold(values: Float64Array): number | undefined {
    return this.ask({ values }) as number | undefined;
  }

  evaluate(batch: Batch): Float64Array {
    return this.ask({ batch }) as Float64Array;
  }

  close(): void {
    if (Atomics.load(this.signals, Signal.beats) >= 0) this.ask({ close: true });
    this.port.close();
  }

  private ask(request: BlockingRequest): unknown {
    const { signals, port } = this;
    Atomics.store(signals, Signal.isAnswered, 0);
    port.postMessage(request);
    for (
      let missed = 0, beats = 0;
      Atomics.wait(signals, Signal.isAnswered, 0, HEARTBEAT_MILLISECONDS) === 'timed-out';
    ) {
      missed = Atomics.load(signals, Signal.beats) === beats ? missed + 1 : 0;
      beats = Atomics.load(signals, Signal.beats);
      if (missed < MISSED_BEATS) continue;
      Atomics.store(signals, Signal.beats, -1);
      throw new Error('the thread that drives the GPU does not answer');
    }
    const reply = receiveMessageOnPort(port)?.message as BlockingReply;
    if ('error' in reply) throw new Error(`the GPU was lost (${reply.error}); the cpu back end gives the same result`);
    return reply.answer;
  }
}
