// What the optimizer and its host must agree on. Both are compiled with this file, so the order in an enum is free.

/**
 * A local search ends when no step is expected to gain this much log-likelihood. That leaves an estimate within a
 * hundredth of a standard error of its maximum, since a distance of d standard errors costs d²/2.
 */
export const TOLERANCE = 5e-5;

export enum Outcome {
  running,
  /** No step is expected to gain more than the tolerance. */
  converged,
  /** Converged, on a constraint. Only a result says so. */
  boundary,
  /** It was heading for a maximum that another local search has found. */
  merged,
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
  /** Points that improve on a maximum in some of its parameters, given the others. */
  conditional,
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

/** The fields of the message that describes a candidate. Each is explained in the class that reads it. */
export enum CandidateField {
  index,
  kernel,
  places,
  seed,
  statisticCount,
  forecastCount,
  smooth,
  mayBeChaotic,
  hasSmallPerturbation,
  hasLargePerturbation,
  hasConditionalStarts,
  follows,
  coldStarts,
  coldPerturbations,
  randomStartShare,
  feasibleSet,
  isScreened,
  usualSet,
  rescaling,
  neighbours,
}

export enum NeighbourField {
  index,
  nested,
  parameterMap,
}

export enum FeasibleSetField {
  size,
  firstTerms,
  indices,
  weights,
  offsets,
}

/** The last four are lists with an element for each step. */
export enum FormulaField {
  registers,
  outputs,
  operations,
  results,
  leftOperands,
  rightOperands,
}

export enum PrecisionField {
  tolerance,
  dailyNoise,
  evaluations,
}

export enum WindowSearchField {
  number,
  leads,
  novelty,
  dataset,
  kurtosis,
  isSuspect,
  leastForecast,
  mostForecast,
}

/** Where each part of a problem's result is. Without a best point it has only an outcome and a log-likelihood of −∞. */
export enum ResultField {
  outcome,
  loglik,
  isOnBoundary,
  forecastAddress,
  positionAddress,
  /** How many of the maxima that follow the best are close to it. */
  rivals,
  /** No field, but their number, so it comes last. */
  count,
}
