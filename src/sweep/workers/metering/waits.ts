// Counts the time in which the host has nothing to do but wait for a device. The device's own meter counts all the time
// that a round is in flight, which would hide the optimizer's work on other rounds.
import type { GpuEvaluator } from '../../../backends/backend.js';
import { secondsSince } from '../clock.js';

export class WaitClock {
  seconds = 0;
  private inFlight = 0;
  private idleSince: number | undefined;

  timing(device: GpuEvaluator): GpuEvaluator {
    return {
      load: (dataset) => device.load(dataset),
      evaluate: (model, batch) => this.wait(device.evaluate(model, batch)),
      evaluateRound: (batches) => this.wait(device.evaluateRound(batches)),
    };
  }

  private async wait<Result>(round: Result | Promise<Result>): Promise<Result> {
    this.inFlight++;
    this.noteNextIdle();
    try {
      return await round;
    } finally {
      if (this.idleSince !== undefined) this.seconds += secondsSince(this.idleSince);
      this.idleSince = undefined;
      this.inFlight--;
      this.noteNextIdle();
    }
  }

  /** A tick that is queued from a microtask runs when no microtask is left, and so when the optimizer has stopped. */
  private noteNextIdle(): void {
    queueMicrotask(() => process.nextTick(() => this.inFlight > 0 && (this.idleSince ??= performance.now())));
  }
}
