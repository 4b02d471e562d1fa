// What a distribution of the standardized errors provides. Every distribution has mean zero and variance one.
import type { Expression } from '../graph/expression.js';
import type { Parameterized } from '../parameters.js';

/** A day's standardized error z. A distribution uses whichever form is cheaper. */
export interface Standardized {
  readonly value: Expression;
  readonly squared: Expression;
}

/** How heavy a distribution's tails may be. Each limit is linear in its parameters, and written as a constraint is. */
export interface Tails {
  /** Past this they are heavy enough to hide a wrong variance, so a maximum is checked against the data. */
  readonly usual: Expression;
  /** The constraint that keeps them from growing heavier. */
  readonly heaviest: Expression;
  /** Why a maximum on that constraint is no estimate, if it is none. */
  readonly fault?: string;
}

export interface Density extends Parameterized {
  /** Starting values, from a source of numbers in (0, 1) for which ½ gives a typical value. */
  readonly start: (draw: () => number) => number[];
  readonly logDensity: (error: Standardized) => Expression;
  /** E|z| and E z²·1{z < 0}, where they have a closed form. Otherwise they are integrated. */
  readonly meanAbsolute?: Expression;
  readonly lowerVariance?: Expression;
  /** Absent if no parameter makes the tails heavier. */
  readonly tails?: Tails;
  /** For a user's density: why it is no distribution of mean 0 and variance 1 at these parameters, if it is none. */
  readonly findFault?: (parameters: readonly number[]) => string | undefined;
}
