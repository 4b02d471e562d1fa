// Dawn polls on every turn of the event loop while anything is outstanding, and would keep a core busy with that alone.

/**
 * A nap is this share of the last wait, or of this one if that is longer, so it delays a result by no more.
 * The device loses nothing by a delay while it has other work queued.
 */
const [SHARE_ALONE, SHARE_WITH_OTHERS] = [1 / 8, 1 / 2];
const [SHORTEST_NAP_MILLISECONDS, LONGEST_NAP_MILLISECONDS] = [0.1, 50];

/** A round is slept through for this share of the time that is expected of it. Too long a guess then shrinks by as much. */
const SHARE_OF_EXPECTED = 0.85;

/** Many shaders make countless sets of programs, few of which come again. */
const MOST_REMEMBERED = 1024;

const NEVER_SIGNALLED = new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT));

let outstanding = 0;
let nextNap: NodeJS.Immediate | undefined;
/** Milliseconds asleep since some work last ended, and before that. */
let [rested, restedBefore] = [0, 0];

/** Milliseconds before which the only outstanding work is not expected to end. */
let quiet = 0;

let isNeeded = (): boolean => false;

/** Naps are at their shortest while this holds. */
export const stayAwakeWhile = (condition: () => boolean): void => void (isNeeded = condition);

function nap(): void {
  const share = outstanding > 1 ? SHARE_WITH_OTHERS : SHARE_ALONE;
  const wanted = isNeeded() ? 0 : Math.max(quiet - rested, Math.max(rested, restedBefore) * share);
  const milliseconds = Math.min(Math.max(wanted, SHORTEST_NAP_MILLISECONDS), LONGEST_NAP_MILLISECONDS);
  Atomics.wait(NEVER_SIGNALLED, 0, 0, milliseconds);
  rested += milliseconds;
  nextNap = setImmediate(nap);
}

/** Awaits some work of Dawn's, with the thread asleep between polls. */
export async function restUntil<Result>(done: Promise<Result>, expectedMilliseconds = 0): Promise<Result> {
  quiet = outstanding === 0 ? SHARE_OF_EXPECTED * expectedMilliseconds : 0;
  if (outstanding++ === 0) nextNap = setImmediate(nap);
  try {
    return await done;
  } finally {
    [rested, restedBefore] = [0, rested];
    if (--outstanding === 0) clearImmediate(nextNap);
  }
}

/** Expects a round to take as long as the last one with the same programs, or less if it has fewer operations. */
export class RoundTimes {
  private readonly last = new Map<string, { readonly milliseconds: number; readonly operations: number }>();

  async restUntil(done: Promise<unknown>, programs: readonly number[], operations: number): Promise<void> {
    const [key, began, isAlone] = [programs.toSorted().join(), performance.now(), outstanding === 0];
    const last = this.last.get(key);
    await restUntil(done, last && last.milliseconds * Math.min(1, operations / last.operations));
    if (!isAlone) return;
    if (this.last.size === MOST_REMEMBERED) this.last.clear();
    this.last.set(key, { milliseconds: performance.now() - began, operations });
  }
}
