// Equal returns, as stale prices and coarse ticks leave them.
import type { Dataset, Window } from '../../backends/backend.js';
import { LONG_RUN } from '../../fit/status.js';

/** The share of a window that must have one value, for a single density to gain much by closing in on it. */
const MANY_TIES = 0.05;

/** How often the commonest return of a window occurs. */
function countTies({ values, columns }: Dataset, { start, length }: Window): number {
  const sorted = new Float64Array(length);
  for (let day = 0; day < length; day++) sorted[day] = values[(start + day) * columns];
  sorted.sort();
  let most = 1;
  for (let at = 1, run = 1; at < length; at++) {
    run = sorted[at] === sorted[at - 1] ? run + 1 : 1;
    if (run > most) most = run;
  }
  return most;
}

/** With so many, unequal returns of even a long window seldom share a bucket. */
const BUCKET_BITS = 12;
const buckets = new Int32Array(1 << BUCKET_BITS);
const bits = new Int32Array(2);
const number = new Float64Array(bits.buffer);

/** No less than `countTies`, and seldom much more, at a small part of the cost of its sort. */
function mostTies({ values, columns }: Dataset, { start, length }: Window): number {
  buckets.fill(0);
  let most = 0;
  for (let day = 0; day < length; day++) {
    // Adding zero gives −0 the bits of 0. The multiplier is that of Fibonacci hashing.
    number[0] = values[(start + day) * columns] + 0;
    most = Math.max(most, ++buckets[Math.imul(bits[0] ^ bits[1], 0x9e3779b1) >>> (32 - BUCKET_BITS)]);
  }
  return most;
}

const knownTies = new WeakMap<Window, number>();

export function tiesOf(dataset: Dataset, window: Window): number {
  const ties = knownTies.get(window) ?? countTies(dataset, window);
  knownTies.set(window, ties);
  return ties;
}

const knownToBeTied = new WeakMap<Window, boolean>();

export function hasManyTies(dataset: Dataset, window: Window): boolean {
  const many = MANY_TIES * window.length;
  const isTied =
    knownToBeTied.get(window) ??
    (window.longestRun >= LONG_RUN || (mostTies(dataset, window) >= many && tiesOf(dataset, window) >= many));
  knownToBeTied.set(window, isTied);
  return isTied;
}
