import { atLeast, atMost, CAP, INTERCEPT_FLOOR } from '../constraints.js';
import { add, divide, multiply, square, subtract, sum } from '../graph/arithmetic.js';
import { lift, variable, type Expression } from '../graph/expression.js';
import { fromVariance, type VarianceModel } from './family.js';

/** Harvey's Beta-t-GARCH: `h = omega + alpha·h·u + beta·h`, where `u = (ν + 1)·z²/(ν − 2 + z²)` is bounded, with mean 1. */
export function betaT(nu: Expression): VarianceModel {
  const [omega, alpha, beta] = ['omega', 'alpha', 'beta'].map(variable);
  const persistence = add(alpha, beta);
  return {
    parameters: [omega, alpha, beta],
    constraints: [atLeast(omega, INTERCEPT_FLOOR), alpha, beta, atMost(persistence, CAP)],
    smooth: true,
    persistence,
    power: lift(2),
    rescale: (factor) => [[omega, multiply(omega, square(factor))]],
    start: ({ shocks: [news], memory: [memory], level }) => [level * (1 - news - memory), news, memory],
    next({ lags, startingVariance: initial }) {
      const [news] = lags(1, {
        initial,
        value: ({ shock, error }) => divide(multiply(add(nu, 1), square(shock)), add(subtract(nu, 2), error.squared)),
        expected: ({ variance }) => variance,
      });
      const [memory] = lags(1, { initial, value: ({ variance }) => variance });
      return fromVariance(sum(omega, multiply(beta, memory), multiply(alpha, news)));
    },
  };
}
