// Dawn polls on every turn of the event loop while anything is outstanding, and would keep a core busy with that alone.

/**
 * A nap is this share of the last wait, or of this one if that is longer, so it delays a result by no more.
 * The device loses nothing by a delay while it has other work queued.
 */
const [SHARE_ALONE, SHARE_WITH_OTHERS] = [1 / 8, 1 / 2];
const [SHORTEST_NAP_MILLISECONDS, LONGEST_NAP_MILLISECONDS] = [0.1, 50];

const NEVER_SIGNALLED = new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT));

let outstanding = 0;
let nextNap: NodeJS.Immediate | undefined;
/** Milliseconds asleep since some work last ended, and before that. */
let [rested, restedBefore] = [0, 0];

let isNeeded = (): boolean => false;

/** Naps are at their shortest while this holds. */
export const stayAwakeWhile = (condition: () => boolean): void => void (isNeeded = condition);

function nap(): void {
  const share = isNeeded() ? 0 : Math.max(rested, restedBefore) * (outstanding > 1 ? SHARE_WITH_OTHERS : SHARE_ALONE);
  const milliseconds = Math.min(Math.max(share, SHORTEST_NAP_MILLISECONDS), LONGEST_NAP_MILLISECONDS);
  Atomics.wait(NEVER_SIGNALLED, 0, 0, milliseconds);
  rested += milliseconds;
  nextNap = setImmediate(nap);
}

/** Awaits some work of Dawn's, with the thread asleep between polls. */
export async function restUntil<Result>(done: Promise<Result>): Promise<Result> {
  if (outstanding++ === 0) nextNap = setImmediate(nap);
  try {
    return await done;
  } finally {
    [rested, restedBefore] = [0, rested];
    if (--outstanding === 0) clearImmediate(nextNap);
  }
}
