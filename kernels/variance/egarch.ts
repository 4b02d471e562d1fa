import { atLeast, atMost, CAP, nonNegative } from '../constraints.js';
import { NORMAL_MEAN_ABSOLUTE } from '../distribution/normal.js';
import { absolute, add, log, multiply, square, subtract, sum, weighted } from '../graph/arithmetic.js';
import { lift, variable } from '../graph/expression.js';
import { numbered } from '../parameters.js';
import { fromLogVariance, type Family } from './family.js';
import { totalOf } from './shapes.js';

/** Nelson (1991): `ln h = omega + Σ (alpha·|z| + gamma·z) + Σ beta·ln h` */
export const egarch: Family = (p, q, density) => {
  const omega = variable('omega');
  const [alpha, gamma, beta] = [numbered('alpha', q), numbered('gamma', q), numbered('beta', p)];
  const persistence = sum(beta);
  // These limits keep the filter forgetting its start. Without them, maxima are spiky and their forecasts explode.
  const constraints = [atLeast(sum(alpha), 0), ...nonNegative(beta)];
  if (p > 0) constraints.push(atMost(persistence, CAP));
  if (p > 1) constraints.push(atMost(subtract(sum(alpha, beta.slice(1)), beta[0]), 1));
  return {
    parameters: [omega, ...alpha, ...gamma, ...beta],
    constraints,
    smooth: false,
    persistence,
    power: lift(0),
    rescale: (factor) => [[omega, add(omega, multiply(subtract(1, persistence), log(square(factor))))]],
    start({ shocks, memory, level, draw }) {
      const sizes = [...shocks];
      if (q > 1) {
        // Only the sum of the alphas is bounded, and many maxima have them of opposite signs.
        const shift = 0.6 * (draw() - 0.5);
        sizes[0] += shift;
        sizes[1] -= shift;
      }
      const signs = gamma.map(() => 0.4 * (draw() - 0.5));
      const intercept = (1 - totalOf(memory)) * Math.log(level) - NORMAL_MEAN_ABSOLUTE * totalOf(shocks);
      return [intercept, ...sizes, ...signs, ...memory];
    },
    next({ lags, startingVariance, regressors, expectation }) {
      const sizes = lags(q, {
        initial: NORMAL_MEAN_ABSOLUTE,
        value: ({ error }) => absolute(error.value),
        expected: () => density.meanAbsolute ?? expectation(absolute),
      });
      const errors = lags(q, { initial: 0, value: ({ error }) => error.value, expected: () => 0 });
      const logVariances = lags(p, { initial: log(startingVariance), value: ({ logVariance }) => logVariance });
      return fromLogVariance(
        sum(omega, regressors, weighted(beta, logVariances), weighted(gamma, errors), weighted(alpha, sizes)),
      );
    },
  };
};
