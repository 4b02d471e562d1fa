import { atLeast, atMost, CAP, INTERCEPT_FLOOR, nonNegative } from '../constraints.js';
import type { Density } from '../density/density.js';
import { add, multiply, square, sum, weighted, whenNegative } from '../graph/arithmetic.js';
import { variable } from '../graph/expression.js';
import { fromVariance, numbered, type Family, type VarianceModel } from './family.js';
import { totalOf } from './shapes.js';

/** `h = omega + Σ alpha·e² + Σ gamma·e²·1{e < 0} + Σ beta·h`, with gamma on the first `thresholds` lags. */
function thresholdGarch(p: number, q: number, thresholds: number, density: Density): VarianceModel {
  const omega = variable('omega');
  const [alpha, gamma, beta] = [numbered('alpha', q), numbered('gamma', thresholds), numbered('beta', p)];
  const persistence = sum(alpha, multiply(0.5, sum(gamma)), beta);
  const afterLoss = gamma.map((extra, lag) => add(alpha[lag], extra));
  return {
    parameters: [omega, ...alpha, ...gamma, ...beta],
    constraints: [atLeast(omega, INTERCEPT_FLOOR), ...nonNegative(alpha, afterLoss, beta), atMost(persistence, CAP)],
    smooth: true,
    persistence,
    rescale: (factor) => [[omega, multiply(omega, square(factor))]],
    start({ shocks, memory, level, draw }) {
      const extras = gamma.map((_, lag) => shocks[lag] * (4 * draw() - 2));
      const evenly = shocks.map((weight, lag) => weight - (extras[lag] ?? 0) / 2);
      return [level * (1 - totalOf(shocks) - totalOf(memory)), ...evenly, ...extras, ...memory];
    },
    next({ lags, startingVariance: initial }) {
      const squares = lags(q, { initial, value: ({ shock }) => square(shock), expected: ({ variance }) => variance });
      const losses = lags(thresholds, {
        initial: multiply(0.5, initial),
        value: ({ shock }) => whenNegative(shock, square(shock)),
        expected: ({ variance }) => multiply(density.lowerVariance, variance),
      });
      const variances = lags(p, { initial, value: ({ variance }) => variance });
      return fromVariance(sum(omega, weighted(alpha, squares), weighted(gamma, losses), weighted(beta, variances)));
    },
  };
}

/** Bollerslev (1986). */
export const garch: Family = (p, q, density) => thresholdGarch(p, q, 0, density);

/** One threshold term whatever q, as in Degiannakis and Xekalaki. */
export const tarch: Family = (p, q, density) => thresholdGarch(p, q, 1, density);
