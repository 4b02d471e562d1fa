// What a family of variance recursions provides, and what it is given.
import type { Identification } from '../constraints.js';
import type { Density, Standardized } from '../distribution/density.js';
import { divide, exp, log, multiply, square, squareRoot } from '../graph/arithmetic.js';
import type { Expression, Operand } from '../graph/expression.js';
import type { Parameterized } from '../parameters.js';
import type { Shape } from './shapes.js';

/** A day's conditional variance in each form that may be needed. The unused ones cost nothing. */
export interface Volatility {
  /** The form that the recursion is linear in: h, ln h or σ^δ. */
  readonly level: Expression;
  readonly variance: Expression;
  readonly logVariance: Expression;
  readonly standardize: (shock: Expression) => Standardized;
}

export const fromVariance = (variance: Expression): Volatility => ({
  level: variance,
  variance,
  logVariance: log(variance),
  standardize: (shock) => ({ value: divide(shock, squareRoot(variance)), squared: divide(square(shock), variance) }),
});

export const fromLogVariance = (logVariance: Expression): Volatility => ({
  level: logVariance,
  variance: exp(logVariance),
  logVariance,
  standardize(shock) {
    const value = multiply(shock, exp(multiply(-0.5, logVariance)));
    return { value, squared: square(value) };
  },
});

/** From `σ^power`. */
export const fromPower = (level: Expression, power: Expression): Volatility => ({
  ...fromLogVariance(multiply(divide(2, power), log(level))),
  level,
});

/** A day once its variance is known. */
export interface FilteredDay extends Volatility {
  readonly shock: Expression;
  readonly error: Standardized;
}

export interface Quantity {
  /** Its value before the window. */
  readonly initial: Operand;
  readonly value: (day: FilteredDay) => Expression;
  /** Its stand-in on a day not yet observed, if it depends on that day's shock. */
  readonly expected?: (day: Volatility) => Operand;
}

export interface Past {
  /** The mean squared shock that the days before the window are given. */
  readonly startingVariance: Expression;
  /** A quantity one day ago, two days ago and so on. */
  readonly lags: (count: number, quantity: Quantity) => Expression[];
  /** Yesterday's regressors times their coefficients, to be added to the intercept. */
  readonly regressors: readonly Expression[];
  /** The expected value of a function of the standardized error. For use in `expected` only. */
  readonly expectation: (quantity: (error: Expression) => Expression) => Expression;
}

/**
 * What the expected level is linear in, on days that have not been observed: its own earlier values, other lagged
 * quantities too, or nothing, so that it cannot be forecast past tomorrow.
 */
export type Linearity = 'level' | 'lags' | 'none';

export interface VarianceModel extends Parameterized {
  /** Starting values for data of unit variance. They must meet the constraints. */
  readonly start: (shape: Shape) => number[];
  /** In place of the start from a random shape, if the family has maxima that no shape is near. */
  readonly randomStart?: (draw: () => number) => number[];
  /** What a small perturbation does to its parameters, if anything. */
  readonly perturb?: (values: readonly number[], draw: () => number) => number[];
  readonly identification?: readonly Identification<Expression>[];
  /** Where the constraints admit filters that never forget their start: a narrower one, inside which all do. */
  readonly forgetting?: Expression;
  /** Under normal errors. */
  readonly persistence: Expression;
  /** The parameters that change when the data is multiplied by `factor`, each with its new value. */
  readonly rescale: (factor: Expression) => [parameter: Expression, value: Expression][];
  /** The recursion is in this power of the standard deviation. At zero it is in logs, and its terms may be negative. */
  readonly power: Expression;
  /** The linearity is `level` unless it is given. */
  readonly next: (past: Past) => Volatility & { readonly linearity?: Linearity };
}

/** @param p the number of lagged variances @param q the number of lagged shocks */
export type Family = (p: number, q: number, density: Density) => VarianceModel;
