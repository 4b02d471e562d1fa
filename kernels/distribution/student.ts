// src/statistics/distributions/student.ts has the constants again, for its quantiles. ln Γ has no loops
// here, and rounds differently. test/statistics/densities.test.ts holds the two together.
import { atLeast, atMost } from '../constraints.js';
import { add, divide, log, multiply, reciprocal, subtract } from '../graph/arithmetic.js';
import { lift, variable, type Expression } from '../graph/expression.js';
import { logGammaHalfStep } from '../graph/special.js';
import type { Density } from './density.js';

export interface Student extends Density {
  readonly nu: Expression;
  /** The log density at zero. */
  readonly logPeak: Expression;
}

/** At 2 the variance is infinite. */
const LEAST_DEGREES = 2.05;

/** The variance is ν/(ν − 2) times the squared scale, which the data settle. Below 3, that factor soars. */
const LEAST_USUAL_DEGREES = 3;

/** Student's t at unit variance: `ln f(z) = ln f(0) − (ν + 1)/2 · ln(1 + z²/(ν − 2))` */
export function student(): Student {
  // The likelihood is nearly flat in a large ν, but well curved in its reciprocal.
  const inverse = variable('1/nu');
  const nu = reciprocal(inverse);
  const spread = subtract(nu, 2);
  const logPeak = subtract(logGammaHalfStep(multiply(0.5, nu)), multiply(0.5, log(multiply(Math.PI, spread))));
  const heaviest = atMost(inverse, 1 / LEAST_DEGREES);
  return {
    nu,
    logPeak,
    parameters: [inverse],
    constraints: [atLeast(inverse, 1 / 500), heaviest],
    tails: {
      usual: atMost(inverse, 1 / LEAST_USUAL_DEGREES),
      heaviest,
      fault: `the tails are too heavy to estimate a variance: nu is at its limit of ${LEAST_DEGREES}`,
    },
    report: { values: [['nu', nu]], recover: (reported) => [reciprocal(reported('nu'))] },
    start: (draw) => [0.025 + 0.2 * draw()],
    smooth: true,
    logDensity: ({ squared }) =>
      subtract(logPeak, multiply(multiply(0.5, add(nu, 1)), log(add(1, divide(squared, spread))))),
    lowerVariance: lift(0.5),
  };
}
