// Keeps an optimizer at work for as long as any window is awaited, and lets the thread see to its other duties meanwhile.
import type { Optimizer, WindowSearch } from './optimizer.js';

/** A pause costs a turn of the event loop. Its other duties can wait this long, but a device's answer should not. */
const PAUSE_MILLISECONDS = 10;

interface Awaited {
  /** Says whether it has answered someone, who may then have more to ask. */
  readonly onEnd: () => boolean;
  readonly onError: (error: unknown) => void;
}

export class SearchLoop {
  private readonly awaited = new Map<WindowSearch, Awaited>();
  private isWorking = false;
  private failure: { readonly error: unknown } | undefined;

  constructor(
    private readonly optimizer: Optimizer,
    private readonly pause?: () => Promise<void>,
  ) {}

  /** Its work must have been queued. */
  watch(search: WindowSearch, awaited: Awaited): void {
    if (this.failure) return awaited.onError(this.failure.error);
    this.awaited.set(search, awaited);
    if (!this.isWorking) void this.work();
  }

  private async work(): Promise<void> {
    const { optimizer, awaited } = this;
    this.isWorking = true;
    try {
      // The first pause lets the caller's other blocks join in.
      for (let paused = -Infinity; awaited.size > 0;) {
        if (performance.now() - paused > PAUSE_MILLISECONDS) {
          await this.pause?.();
          paused = performance.now();
        }
        if (optimizer.takeAnswers()) paused = performance.now();
        else if (optimizer.work()) paused = optimizer.awaitsDevice ? -Infinity : paused;
        else if (!(await optimizer.waitForDevice())) throw new Error('the search is stuck');
        for (const search of optimizer.takeEnded()) {
          if (awaited.get(search)?.onEnd()) paused = -Infinity;
          awaited.delete(search);
        }
      }
    } catch (error) {
      // The optimizer was left in the middle of its work, so it is of no more use.
      this.failure = { error };
      for (const { onError } of awaited.values()) onError(error);
    }
    this.isWorking = false;
  }
}
