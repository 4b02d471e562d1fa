// Cuts a round of batches into submissions that no driver's watchdog will stop.
import { MOST_THREADS } from '../../../kernels/script/program.js';

/** Drivers allow about 2 s. Even an integrated GPU that does 20 billion operations a second needs a tenth of that. */
export const MOST_OPERATIONS = 2 ** 32;

export interface Work {
  /** The pieces that it can be cut into, and what each of them takes. */
  readonly units: number;
  readonly threads: number;
  readonly operations: number;
}

/** Some consecutive units of a batch. */
export interface Part<Item> {
  readonly batch: Item;
  readonly first: number;
  readonly count: number;
}

export interface Submission<Item> {
  /** No batch has two, as they would write to the same buffer. */
  readonly parts: Part<Item>[];
  operations: number;
}

export function planSubmissions<Item extends Work>(batches: readonly Item[]): Submission<Item>[] {
  const submissions: Submission<Item>[] = [];
  let open: Submission<Item> | undefined;
  for (const batch of batches) {
    for (let first = 0; first < batch.units;) {
      if (!open) submissions.push((open = { parts: [], operations: 0 }));
      const room = Math.min((MOST_OPERATIONS - open.operations) / batch.operations, MOST_THREADS / batch.threads);
      // One unit cannot be split, however long it is.
      const count = Math.min(batch.units - first, Math.max(Math.floor(room), open.parts.length === 0 ? 1 : 0));
      if (count > 0) open.parts.push({ batch, first, count });
      open.operations += count * batch.operations;
      first += count;
      if (first < batch.units) open = undefined;
    }
  }
  return submissions;
}
