// Where a SIMD kernel and its host meet in memory. A vector holds one fit in each lane.
// From a base address come the frames, one for each vector, and then the tape, which has one row a day.
import { VECTOR_BYTES } from './frame.js';

export interface Layout {
  /** How many vectors the kernel advances together. */
  readonly width: number;
  readonly parameterCount: number;
  readonly statisticCount: number;
  /** How many values `project` leaves a day: the mean, the variance and any details. */
  readonly outlookCount: number;
  /** The first slots of the window's statistics, the expectations, the gradient and the score products. */
  readonly statistics: number;
  readonly expectations: number;
  readonly gradient: number;
  readonly products: number;
  readonly frameSlots: number;
  /** Tape columns for each vector. */
  readonly columns: number;
  /** Tape rows before the window's first day. */
  readonly history: number;
  /** The column where `project` leaves the first of its values. */
  readonly projection: number;
}

export const slotAddress = (layout: Layout, vector: number, slot: number): number =>
  (vector * layout.frameSlots + slot) * VECTOR_BYTES;

export const rowBytes = (layout: Layout): number => layout.width * layout.columns * VECTOR_BYTES;

const CACHE_LINE = 64;

export function tapeAddress(layout: Layout, vector: number, column: number, day: number): number {
  const start = Math.ceil(slotAddress(layout, layout.width, 0) / CACHE_LINE) * CACHE_LINE;
  return start + (day + layout.history) * rowBytes(layout) + (vector * layout.columns + column) * VECTOR_BYTES;
}
