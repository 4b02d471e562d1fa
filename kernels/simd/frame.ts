// What every SIMD kernel has. The driver in src/backends/assembly is compiled with this file too.

export const VECTOR_BYTES = 16;

/** A kernel reads only the sign. */
export const RESUME = -1;
export const AFRESH = 1;

export enum Slot {
  /** A 32-bit address for each lane: its first day of data. */
  data,
  /** `RESUME` in a lane that goes on from its saved sums, and `AFRESH` in one that does not. */
  resume,
  /** The number of days in the sums. */
  days,
  loglik,
  /** The first of several, so it comes last. */
  parameters,
}

/** The values of a one-step forecast, in the order of `oneStepForecastOf`. */
export enum ForecastField {
  mean,
  variance,
  /** The first of any number, so it comes last. */
  details,
}

/**
 * Each is a function of its first day, the day it stops short of, the bytes in a row of data, and the base addresses of
 * one or two vectors.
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

/** The pass that does the same in single precision. `project` has none. */
export function singlePassOf(pass: Pass): Pass {
  if (pass === Pass.forward) return Pass.singleForward;
  if (pass === Pass.forwardPair) return Pass.singleForwardPair;
  return pass === Pass.backward ? Pass.singleBackward : Pass.singleProducts;
}
