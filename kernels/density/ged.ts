import { between } from '../constraints.js';
import { add, exp, log, multiply, reciprocal, subtract } from '../graph/arithmetic.js';
import { lift, variable } from '../graph/expression.js';
import { logGamma, powerOfSize } from '../graph/special.js';
import type { Density } from './density.js';

export const LEAST_GED_SHAPE = 0.5;

/** The generalized error law: `f(z) = c·ν/(2·Γ(1/ν)) · exp(−|c·z|^ν)`, with `c² = Γ(3/ν)/Γ(1/ν)`. ν = 2 is normal. */
export function ged(): Density {
  const inverse = variable('1/nu');
  const nu = reciprocal(inverse);
  const [first, second, third] = [1, 2, 3].map((multiple) => logGamma(multiply(multiple, inverse)));
  const logScale = multiply(0.5, subtract(third, first));
  const logPeak = subtract(add(logScale, log(multiply(0.5, nu))), first);
  return {
    parameters: [inverse],
    constraints: between(inverse, 1 / 20, 1 / LEAST_GED_SHAPE),
    report: { values: [['nu', nu]], recover: (reported) => [reciprocal(reported('nu'))] },
    start: (draw) => [0.5 + draw() / 3],
    smooth: false,
    logDensity: ({ squared }) => subtract(logPeak, powerOfSize(multiply(exp(add(logScale, logScale)), squared), nu)),
    meanAbsolute: exp(subtract(second, add(first, logScale))),
    lowerVariance: lift(0.5),
  };
}
