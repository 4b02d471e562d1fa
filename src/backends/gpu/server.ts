// The GPU process's side of its hosts. Rounds that arrive while the device is busy go to it together, so the more
// threads there are, the larger the dispatches.
import type { Socket } from 'node:net';
import type { GpuBackend, PlacedBatch } from './backend.js';
import { listen, send, type HostMessage } from './channel.js';
import type { DeviceCounts } from './counts.js';
import type { Allocation } from './data.js';
import { stayAwakeWhile } from './rest.js';

/**
 * A small round takes as long as one thread's days, whatever its size, so it gains by waiting for others. So many
 * points are work enough for a card, and are queued behind the round in flight so that the device never waits.
 */
const POINTS_WORTH_QUEUEING = 4096;
const MOST_IN_FLIGHT = 2;

interface WaitingRound {
  readonly batches: readonly PlacedBatch[];
  readonly answer: (results: Float64Array[]) => void;
}

export class GpuServer {
  private readonly sockets = new Set<Socket>();
  private waiting: WaitingRound[] = [];
  private waitingPoints = 0;
  private inFlight = 0;
  private unanswered = 0;
  private hasHeard = false;

  constructor(
    private readonly backend: GpuBackend,
    private readonly counts: DeviceCounts,
    private readonly fail: (error: unknown) => void,
  ) {
    // A long message crosses a socket in pieces, one with each turn of the event loop.
    stayAwakeWhile(() => {
      const { hasHeard } = this;
      this.hasHeard = false;
      return hasHeard || [...this.sockets].some(({ writableLength }) => writableLength > 0);
    });
  }

  accept(socket: Socket): void {
    const datasets = new Map<number, Allocation>();
    this.sockets.add(socket);
    listen<HostMessage>(socket, (message) => void this.hear(message, socket, datasets).catch(this.fail));
    socket.on('data', () => (this.hasHeard = true));
    socket.on('close', () => {
      this.sockets.delete(socket);
      for (const allocation of datasets.values()) this.backend.unload(allocation);
      datasets.clear();
    });
  }

  private async hear(message: HostMessage, socket: Socket, datasets: Map<number, Allocation>): Promise<void> {
    const { backend, counts } = this;
    if ('load' in message) return void datasets.set(message.load, backend.load(message.values));
    if ('unload' in message) {
      backend.unload(datasets.get(message.unload) as Allocation);
      return void datasets.delete(message.unload);
    }
    const { number } = message;
    if ('program' in message) return send(socket, { number, answer: await backend.compile(message.program) });
    counts.waits++;
    if (this.unanswered++ > 0) counts.overlappedWaits++;
    const batches = message.batches.map((batch) => ({ ...batch, datasets }));
    for (const { count } of batches) this.waitingPoints += count;
    // Other sockets may have rounds to be read in this turn of the event loop.
    if (this.waiting.push({ batches, answer: (answer) => send(socket, { number, answer }) }) === 1 || this.inFlight > 0)
      setImmediate(() => this.submit());
  }

  private submit(): void {
    const { waiting, inFlight } = this;
    if (waiting.length === 0 || inFlight === MOST_IN_FLIGHT) return;
    if (inFlight > 0 && this.waitingPoints < POINTS_WORTH_QUEUEING) return;
    [this.waiting, this.waitingPoints] = [[], 0];
    this.inFlight++;
    this.backend.evaluateRound(waiting.flatMap(({ batches }) => batches)).then((results) => {
      this.inFlight--;
      this.submit();
      this.unanswered -= waiting.length;
      for (const { batches, answer } of waiting) answer(results.splice(0, batches.length));
    }, this.fail);
  }
}
