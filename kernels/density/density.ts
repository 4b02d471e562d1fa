// What a law of the standardized errors provides. Every law has mean zero and variance one.
import type { Expression } from '../graph/expression.js';

/** A day's standardized error z. A law uses whichever form is cheaper. */
export interface Standardized {
  readonly value: Expression;
  readonly squared: Expression;
}

export interface Density {
  readonly parameters: readonly Expression[];
  readonly constraints: readonly Expression[];
  /** Starting values, from a source of numbers in (0, 1) for which ½ gives a typical value. */
  readonly start: (draw: () => number) => number[];
  /** Whether the log density has a continuous slope. */
  readonly smooth: boolean;
  readonly logDensity: (error: Standardized) => Expression;
  /** E|z| */
  readonly meanAbsolute: Expression;
  /** E z²·1{z < 0} */
  readonly lowerVariance: Expression;
}
