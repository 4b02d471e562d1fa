// What every SIMD kernel has. The optimizer in src/fit/assembly is compiled with this file too.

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

/**
 * Each is a function of its first day, the day it stops short of, the bytes in a row of data, and the base addresses of
 * one or two vectors. Those in single precision are in the same order as those in double.
 */
export enum Pass {
  /** Filters the days onto the tape, and leaves the log-likelihood so far with the direct part of its gradient. */
  forward,
  /** The same for two vectors, in a model whose days wait on each other. */
  forwardPair,
  /** Goes back down the tape, and leaves the rest of the gradient. */
  backward,
  /** Leaves the score products of a whole window. */
  products,
  /** Runs the tape on over days not yet observed, and leaves each one's mean and variance. */
  project,
  singleForward,
  singleForwardPair,
  singleBackward,
  singleProducts,
}
