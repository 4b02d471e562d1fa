import { atLeast, INTERCEPT_FLOOR, nonNegative } from '../constraints.js';
import { subtract, sum } from '../graph/arithmetic.js';
import { lift, variable } from '../graph/expression.js';
import { asFitted, numbered } from '../parameters.js';
import { raise } from '../raise.js';
import type { Family } from './family.js';
import { totalOf } from './shapes.js';
import { inSquares } from './squares.js';

/** Engle and Bollerslev (1986): GARCH with a persistence of exactly one. alpha1 is what the other weights leave. */
export const igarch: Family = (p, q, density) => {
  const [omega, later, beta] = [variable('omega'), numbered('alpha', q).slice(1), numbered('beta', p)];
  const first = subtract(1, sum(later, beta));
  const parameters = [omega, ...later, ...beta];
  return {
    ...inSquares({ omega, alpha: [first, ...later], gamma: [], beta }, density),
    parameters,
    constraints: [
      atLeast(omega, INTERCEPT_FLOOR),
      ...nonNegative(later, beta),
      ...(parameters.length > 1 ? [first] : []),
    ],
    report: {
      values: [...asFitted([omega]), ['alpha1', first], ...asFitted([...later, ...beta])],
      recover: (reported) => parameters.map(({ name }) => reported(name)),
    },
    persistence: lift(1),
    start({ shocks, memory, level }) {
      const total = totalOf(shocks) + totalOf(memory);
      const weights = [...shocks.slice(1), ...memory].map((weight) => weight / total);
      return [0.5 * level * raise(totalOf(shocks) / total, 1.5), ...weights];
    },
  };
};
