// Cuts a round of batches into dispatches and submissions that no driver's watchdog will stop.
import type { Shader } from '../../../kernels/script/shader.js';

/** Drivers allow about 2 s. Even an integrated GPU that does 20 billion operations a second needs a tenth of that. */
export const MOST_OPERATIONS = 2 ** 32;

/**
 * Shaders index in single precision, which is exact well beyond this. It also keeps within WebGPU's workgroup count.
 */
const MOST_RECORD_VALUES = 2 ** 21;

export interface DeviceWork {
  readonly shader: Pick<Shader, 'groups' | 'operations' | 'recordLength'>;
  readonly count: number;
  /** The days in its longest window. */
  readonly days: number;
}

/** Some consecutive points of a batch. */
export interface Dispatch<Item> {
  readonly batch: Item;
  readonly first: number;
  readonly count: number;
}

export interface Submission<Item> {
  /** No batch has two, as a kernel has one set of arguments and one buffer for results. */
  readonly dispatches: Dispatch<Item>[];
  operations: number;
  recordValues: number;
}

export function planSubmissions<Item extends DeviceWork>(batches: readonly Item[]): Submission<Item>[] {
  const submissions: Submission<Item>[] = [];
  let open: Submission<Item> | undefined;
  for (const batch of batches) {
    const { groups, operations, recordLength } = batch.shader;
    const perPoint = groups * operations * batch.days;
    for (let first = 0; first < batch.count;) {
      if (!open) submissions.push((open = { dispatches: [], operations: 0, recordValues: 0 }));
      const room = Math.min(
        (MOST_OPERATIONS - open.operations) / perPoint,
        (MOST_RECORD_VALUES - open.recordValues) / recordLength,
      );
      // One point cannot be split, however long it is.
      const count = Math.min(batch.count - first, Math.max(Math.floor(room), open.dispatches.length === 0 ? 1 : 0));
      if (count > 0) open.dispatches.push({ batch, first, count });
      open.operations += count * perPoint;
      open.recordValues += count * recordLength;
      first += count;
      if (first < batch.count) open = undefined;
    }
  }
  return submissions;
}
