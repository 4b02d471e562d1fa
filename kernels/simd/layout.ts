// Where a SIMD kernel and its host meet in memory. A vector holds two fits, one in each lane.
// First come the frames, one for each vector, and then the tape, which has one row a day.

export const LANES = 2;
export const VECTOR_BYTES = 16;

/** Frame slots that every kernel has. */
export const Slot = {
  /** Two 32-bit addresses: each lane's first day of data. */
  data: 0,
  /** Negative in a lane that goes on from its saved sums, positive in one that starts afresh. */
  resume: 1,
  /** The number of days in the window. */
  days: 2,
  loglik: 3,
  parameters: 4,
} as const;

export interface Layout {
  /** How many vectors the kernel advances together. */
  readonly width: number;
  readonly parameterCount: number;
  readonly statisticCount: number;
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
  /** The column where `project` leaves the mean. The variance and any details are in the next ones. */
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
