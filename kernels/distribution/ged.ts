// src/statistics/distributions/ged.ts has the constants again, for its quantiles. ln Γ has no loops
// here, and rounds differently. test/statistics/densities.test.ts holds the two together.
import { atLeast, atMost } from '../constraints.js';
import { add, exp, log, multiply, reciprocal, subtract } from '../graph/arithmetic.js';
import { lift, variable } from '../graph/expression.js';
import { logGamma, powerOfSize } from '../graph/special.js';
import type { Density } from './density.js';

const LEAST_SHAPE = 0.5;

/** Daily returns have a shape of 0.8 to 2, even bitcoin's. */
const LEAST_USUAL_SHAPE = 0.7;

/**
 * The generalized error distribution: `f(z) = c·ν/(2·Γ(1/ν)) · exp(−|c·z|^ν)`, with `c² = Γ(3/ν)/Γ(1/ν)`.
 * ν = 2 is normal.
 */
export function ged(): Density {
  const inverse = variable('1/nu');
  const nu = reciprocal(inverse);
  const [first, second, third] = [1, 2, 3].map((multiple) => logGamma(multiply(multiple, inverse)));
  const logScale = multiply(0.5, subtract(third, first));
  const logPeak = subtract(add(logScale, log(multiply(0.5, nu))), first);
  const heaviest = atMost(inverse, 1 / LEAST_SHAPE);
  return {
    parameters: [inverse],
    constraints: [atLeast(inverse, 1 / 20), heaviest],
    // Every moment exists at any shape, so a maximum on the limit still estimates the variance.
    tails: { usual: atMost(inverse, 1 / LEAST_USUAL_SHAPE), heaviest },
    report: { values: [['nu', nu]], recover: (reported) => [reciprocal(reported('nu'))] },
    start: (draw) => [0.5 + draw() / 3],
    smooth: false,
    logDensity: ({ squared }) => subtract(logPeak, powerOfSize(multiply(exp(add(logScale, logScale)), squared), nu)),
    meanAbsolute: exp(subtract(second, add(first, logScale))),
    lowerVariance: lift(0.5),
  };
}
