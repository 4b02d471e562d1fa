// The variance that a filter of returns starts from. It is set by statistics of the window, so that one kernel serves
// every way of starting.
import { add, multiply, square, subtract } from './graph/arithmetic.js';
import { variable, type Expression } from './graph/expression.js';

export const START_VARIANCE = 'start_variance';

export interface StartUpInputs {
  /** The variance and the mean of the returns that are averaged, and 1 if residuals are about the fitted mean, or 0. */
  readonly statistics: readonly Expression[];
  /** Their mean squared residual. @param fittedMean null for a model whose mean is zero */
  readonly variance: (fittedMean: Expression | null) => Expression;
}

/** The statistics for an average over the whole window, which is scaled to a variance of 1. */
export const wholeWindowStartUp = (mean: number): number[] => [1, mean, 1];

export function startUpInputs(windowMean: Expression): StartUpInputs {
  const [spread, mean, isFitted] = [START_VARIANCE, 'start_mean', 'start_is_fitted'].map(variable);
  const centre = (fittedMean: Expression): Expression =>
    add(multiply(isFitted, fittedMean), multiply(subtract(1, isFitted), windowMean));
  return {
    statistics: [spread, mean, isFitted],
    variance: (fittedMean) => add(spread, square(fittedMean ? subtract(mean, centre(fittedMean)) : mean)),
  };
}
