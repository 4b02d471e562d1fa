// Dawn polls on every turn of the event loop while anything is outstanding, and would keep a core busy with that alone.

/** A nap is this share of the wait so far, so it delays a result by no more. */
const NAP_SHARE = 1 / 4;
const [SHORTEST_NAP_MILLISECONDS, LONGEST_NAP_MILLISECONDS] = [0.2, 20];

const NEVER_SIGNALLED = new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT));

let outstanding = 0;
let idleSince = 0;
let nextNap: NodeJS.Immediate | undefined;

function nap(): void {
  const share = NAP_SHARE * (performance.now() - idleSince);
  Atomics.wait(NEVER_SIGNALLED, 0, 0, Math.min(Math.max(share, SHORTEST_NAP_MILLISECONDS), LONGEST_NAP_MILLISECONDS));
  nextNap = setImmediate(nap);
}

/** Awaits some work of Dawn's, with the thread asleep between polls. */
export async function restUntil<Result>(done: Promise<Result>): Promise<Result> {
  idleSince = performance.now();
  if (outstanding++ === 0) nextNap = setImmediate(nap);
  try {
    return await done;
  } finally {
    idleSince = performance.now();
    if (--outstanding === 0) clearImmediate(nextNap);
  }
}
