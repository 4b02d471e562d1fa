// A host's side of the GPU process.
import { connect, type Socket } from 'node:net';
import type { Program } from '../../../kernels/script/program.js';
import type { Batch, Dataset, GpuAddress, GpuEvaluator } from '../backend.js';
import { listen, send, type DeviceMessage, type Question } from './channel.js';
import { sizeOnDevice } from './data.js';

/** A shader counts a dataset's values in single precision. */
const MOST_VALUES = 2 ** 24;

interface Waiting {
  readonly resolve: (answer: DeviceMessage['answer']) => void;
  readonly reject: (error: Error) => void;
}

export class GpuClient implements GpuEvaluator {
  private readonly socket: Socket;
  private readonly waiting = new Map<number, Waiting>();
  private readonly held = new Map<Dataset, { readonly number: number; users: number }>();
  private room: number;
  private lastNumber = 0;
  private failure: Error | undefined;

  /** @param onLost hears why the connection has ended, unless `close` ended it */
  constructor({ path, room }: GpuAddress, onLost: (reason: string) => void) {
    const lose = (reason: string): void => {
      if (!this.failure) onLost(reason);
      this.close();
    };
    this.room = room;
    this.socket = connect(path);
    this.socket.on('error', (error) => lose(`the GPU process cannot be reached: ${error.message}`));
    this.socket.on('close', () => lose('the GPU process has ended'));
    listen<DeviceMessage>(this.socket, ({ number, answer }) => {
      this.waiting.get(number)?.resolve(answer);
      this.waiting.delete(number);
    });
  }

  compile(program: Program): Promise<number> {
    return this.ask({ program }) as Promise<number>;
  }

  evaluateRound(batches: readonly Batch[]): Promise<Float64Array[]> {
    return this.ask({ batches }) as Promise<Float64Array[]>;
  }

  hold(dataset: Dataset): number | undefined {
    const held = this.held.get(dataset) ?? this.load(dataset);
    if (held) held.users++;
    return held?.number;
  }

  /** It stays until another is loaded, as the next task is likely to be of the same series. */
  release(dataset: Dataset): void {
    const held = this.held.get(dataset);
    if (held) held.users--;
  }

  /** Whatever is awaited is rejected. */
  close(): void {
    this.failure ??= new Error('the GPU process has ended');
    this.socket.destroy();
    for (const { reject } of this.waiting.values()) reject(this.failure);
    this.waiting.clear();
  }

  private load(dataset: Dataset): { readonly number: number; users: number } | undefined {
    for (const [other, { number, users }] of this.held) {
      if (users > 0) continue;
      send(this.socket, { unload: number });
      this.held.delete(other);
      this.room += sizeOnDevice(other.values.length);
    }
    const size = sizeOnDevice(dataset.values.length);
    if (size > Math.min(this.room, MOST_VALUES)) return undefined;
    // A record holds the number in single precision, so the numbers of unloaded datasets are used again.
    const numbers = new Set([...this.held.values()].map(({ number }) => number));
    const held = { number: 0, users: 0 };
    while (numbers.has(held.number)) held.number++;
    this.room -= size;
    this.held.set(dataset, held);
    send(this.socket, { load: held.number, values: new Float32Array(dataset.values) });
    return held;
  }

  private ask(question: Question): Promise<DeviceMessage['answer']> {
    return new Promise((resolve, reject) => {
      if (this.failure) throw this.failure;
      const number = ++this.lastNumber;
      this.waiting.set(number, { resolve, reject });
      send(this.socket, { ...question, number });
    });
  }
}
