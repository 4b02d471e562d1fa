// What every SIMD kernel has. The driver in src/backends/assembly is compiled with this file too.

/** A kernel reads only the sign. */
export const RESUME = -1;
export const AFRESH = 1;

export enum Slot {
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

/** A program's arguments take this much room, and native code spills its registers after them. It keeps vectors aligned. */
export const ARGUMENT_BYTES = 64;

export enum PassArgument {
  firstDay,
  /** The day that it stops short of. */
  stopDay,
  /** The bytes in a day of the data, which has a vector for each column. */
  dataStride,
  /** The addresses of a vector's frame and data, and of those of a second vector that goes with it. */
  base,
  data,
  secondBase,
  secondData,
}

export enum InterleaveArgument {
  /** The address of a list with each lane's row. */
  rows,
  /** How much of each is read: a whole number of vectors. */
  rowBytes,
  target,
}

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
