// What every SIMD kernel has. The optimizer in src/wasm is compiled with this file too.

export const VECTOR_BYTES = 16;

export enum Slot {
  /** A 32-bit address for each lane: its first day of data. */
  data,
  /** Negative in a lane that goes on from its saved sums, positive in one that starts afresh. */
  resume,
  /** The number of days in the sums. */
  days,
  loglik,
  parameters,
}

/** Each is a function of its first day, the day it stops short of, the bytes in a row of data, and the base address. */
export enum Pass {
  /** Filters the days onto the tape, and leaves the log-likelihood so far with the direct part of its gradient. */
  forward,
  /** Goes back down the tape, and leaves the rest of the gradient. */
  backward,
  /** Leaves the score products of a whole window, for the first vector only. */
  products,
  /** Runs the tape on over days not yet observed, and leaves each one's mean and variance. */
  project,
  singleForward,
  singleBackward,
  singleProducts,
}
