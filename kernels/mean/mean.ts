// What a conditional mean provides, and what it is given.
import type { Expression, Operand } from '../graph/expression.js';
import type { Parameterized } from '../parameters.js';
import type { FilteredDay, Volatility } from '../variance/family.js';

export interface MeanQuantity {
  /** Its value before the window. */
  readonly initial: Operand;
  readonly value: (day: FilteredDay, observed: Expression) => Expression;
  /** Its stand-in on a day not yet observed, whose mean and volatility are known. */
  readonly expected: () => Operand;
}

export interface MeanPast {
  /** Of the window's returns. */
  readonly windowMean: Expression;
  /** Today's, which the mean may depend on. */
  readonly volatility: Volatility;
  /** A quantity one day ago, two days ago and so on. */
  readonly lags: (count: number, quantity: MeanQuantity) => Expression[];
}

export interface MeanModel extends Parameterized {
  /** The number of lagged returns that it fits, which a test of the residuals allows for. */
  readonly lagCount: number;
  /** Starting values for data of unit variance. @param draw numbers in (0, 1), for which ½ gives a typical value */
  readonly start: (windowMean: number, draw: () => number) => number[];
  /** The mean that the days before the window are given. Null if it is always zero. */
  readonly startingMean: (windowMean: Expression) => Expression | null;
  /** The parameters that change when the data is multiplied by `factor`, each with its new value. */
  readonly rescale: (factor: Expression) => [parameter: Expression, value: Expression][];
  /** Today's mean, and whether every quantity has a stand-in, so that it can be forecast past tomorrow. */
  readonly next: (past: MeanPast) => { readonly mean: Expression; readonly forecastsAhead: boolean };
  /** A distant point, of the kind to which a single outlier can draw the maximum. Its own parameters come first. */
  readonly largePerturbation?: (point: readonly number[], draw: () => number) => number[];
}
