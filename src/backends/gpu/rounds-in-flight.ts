// Keeps track of the rounds that the device is working on.
import type { Meter } from '../meter.js';
import type { DeviceCounts } from './counts.js';
import { restUntil } from './rest.js';

export class RoundsInFlight {
  private rounds = 0;
  private dispatches = 0;
  private models = 0;
  private busySince = 0;

  constructor(
    private readonly counts: DeviceCounts,
    private readonly meter: Meter,
  ) {}

  /** Waits for a round that has just been submitted. */
  async wait(done: Promise<unknown>, dispatches: number, models: number): Promise<void> {
    const { counts } = this;
    counts.waits++;
    counts.dispatches += dispatches;
    counts.mostDispatchesInFlight = Math.max(counts.mostDispatchesInFlight, (this.dispatches += dispatches));
    counts.mostModelsInFlight = Math.max(counts.mostModelsInFlight, (this.models += models));
    if (this.rounds++ > 0) counts.overlappedWaits++;
    else this.busySince = performance.now();
    try {
      await restUntil(done);
    } finally {
      const now = performance.now();
      this.meter.kernelSeconds += (now - this.busySince) / 1000;
      this.busySince = now;
      this.rounds--;
      this.dispatches -= dispatches;
      this.models -= models;
    }
  }
}
