// The numbers by which the WebAssembly module and its host name things. Both are compiled with this file.

export enum Outcome {
  running,
  /** No step is expected to gain more than the tolerance. */
  converged,
  /** Converged, on a constraint. Only a result says so. */
  boundary,
  /** It was heading for a maximum that another local search has found. */
  merged,
  /** This and the rest are failures. */
  undefinedStart,
  stalled,
  /** It ended where the filter magnifies small changes, so that its log-likelihood is luck and no sign of a maximum. */
  chaotic,
  outOfSteps,
  /** The host refused every maximum that was found. Only a result says so. */
  degenerate,
}

/** The kinds of starting point that a model can suggest. */
export enum Suggestion {
  fixed,
  random,
  smallPerturbation,
  largePerturbation,
}

/** The operations of a formula, named as in the expression graph. */
export enum Opcode {
  add,
  subtract,
  multiply,
  negate,
  square,
  reciprocal,
  squareRoot,
  exp,
  log,
}
