// Keeps track of the rounds that the device is working on, and lets the thread rest until they are done.
import type { Meter } from '../meter.js';
import type { DeviceCounts } from './counts.js';

/** A nap is this share of the wait so far, so it delays a result by no more. */
const NAP_SHARE = 1 / 8;
const [SHORTEST_NAP_MILLISECONDS, LONGEST_NAP_MILLISECONDS] = [0.05, 20];

const NEVER_SIGNALLED = new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT));

export class Flights {
  private rounds = 0;
  private dispatches = 0;
  private models = 0;
  private busySince = 0;
  private idleSince = 0;
  private nextNap: NodeJS.Immediate | undefined;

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
    this.idleSince = performance.now();
    if (this.rounds++ > 0) counts.overlappedWaits++;
    else [this.busySince, this.nextNap] = [this.idleSince, setImmediate(this.nap)];
    try {
      await done;
    } finally {
      this.dispatches -= dispatches;
      this.models -= models;
      this.idleSince = performance.now();
      this.meter.kernelSeconds += (this.idleSince - this.busySince) / 1000;
      this.busySince = this.idleSince;
      if (--this.rounds === 0) clearImmediate(this.nextNap);
    }
  }

  /** Dawn polls the device on every turn of the event loop, and would keep a core busy with that alone. */
  private readonly nap = (): void => {
    const share = NAP_SHARE * (performance.now() - this.idleSince);
    Atomics.wait(NEVER_SIGNALLED, 0, 0, Math.min(Math.max(share, SHORTEST_NAP_MILLISECONDS), LONGEST_NAP_MILLISECONDS));
    this.nextNap = setImmediate(this.nap);
  };
}
