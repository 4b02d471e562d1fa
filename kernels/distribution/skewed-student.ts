// src/statistics/distributions/skewed-student.ts has the constants again, for its quantiles. ln Γ has no loops
// here, and rounds differently. test/statistics/densities.test.ts holds the two together.
import { between } from '../constraints.js';
import {
  add,
  divide,
  exp,
  log,
  multiply,
  reciprocal,
  square,
  squareRoot,
  subtract,
  timesSignOf,
} from '../graph/arithmetic.js';
import { variable } from '../graph/expression.js';
import type { Density } from './density.js';
import { student } from './student.js';

/** Hansen (1994): `f(z) = b·t((b·z + a)/(1 ± λ))`, with the sign of `b·z + a`, where t is Student's density. */
export function skewedStudent(): Density {
  const { nu, logPeak, ...symmetric } = student();
  const skew = variable('skew');
  const shift = multiply(multiply(multiply(4, skew), exp(logPeak)), divide(subtract(nu, 2), subtract(nu, 1)));
  const stretch = squareRoot(subtract(add(1, multiply(3, square(skew))), square(shift)));
  const spare = reciprocal(subtract(1, square(skew)));
  return {
    parameters: [...symmetric.parameters, skew],
    constraints: [...symmetric.constraints, ...between(skew, -0.99, 0.99)],
    tails: symmetric.tails,
    report: {
      values: [
        ['nu', nu],
        ['skew', skew],
      ],
      recover: (reported) => [reciprocal(reported('nu')), reported('skew')],
    },
    start: (draw) => [...symmetric.start(draw), 0.4 * (draw() - 0.5)],
    smooth: true,
    logDensity(error) {
      const centred = add(multiply(stretch, error.value), shift);
      // 1/(1 ± λ) = (1 ∓ λ)/(1 − λ²), which spares a division every day.
      const value = multiply(centred, subtract(spare, timesSignOf(centred, multiply(skew, spare))));
      return add(log(stretch), symmetric.logDensity({ value, squared: square(value) }));
    },
  };
}
