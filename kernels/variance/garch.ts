import { atLeast, atMost, CAP, INTERCEPT_FLOOR, nonNegative } from '../constraints.js';
import type { Density } from '../distribution/density.js';
import { add, multiply, sum } from '../graph/arithmetic.js';
import { variable } from '../graph/expression.js';
import { numbered } from '../parameters.js';
import type { Family, VarianceModel } from './family.js';
import { totalOf } from './shapes.js';
import { inSquares } from './squares.js';

/** A stationary GARCH, with an extra weight on losses at the first `thresholds` lags. */
function thresholdGarch(p: number, q: number, thresholds: number, density: Density): VarianceModel {
  const omega = variable('omega');
  const [alpha, gamma, beta] = [numbered('alpha', q), numbered('gamma', thresholds), numbered('beta', p)];
  const persistence = sum(alpha, multiply(0.5, sum(gamma)), beta);
  const afterLoss = gamma.map((extra, lag) => add(alpha[lag], extra));
  return {
    ...inSquares({ omega, alpha, gamma, beta }, density),
    parameters: [omega, ...alpha, ...gamma, ...beta],
    constraints: [atLeast(omega, INTERCEPT_FLOOR), ...nonNegative(alpha, afterLoss, beta), atMost(persistence, CAP)],
    persistence,
    start({ shocks, memory, level, draw }) {
      const extras = gamma.map((_, lag) => shocks[lag] * (4 * draw() - 2));
      const evenly = shocks.map((weight, lag) => weight - (extras[lag] ?? 0) / 2);
      return [level * (1 - totalOf(shocks) - totalOf(memory)), ...evenly, ...extras, ...memory];
    },
  };
}

/** Bollerslev (1986). */
export const garch: Family = (p, q, density) => thresholdGarch(p, q, 0, density);

/** One threshold term whatever q, as in Degiannakis and Xekalaki. */
export const tarch: Family = (p, q, density) => thresholdGarch(p, q, 1, density);

/** Glosten, Jagannathan and Runkle (1993). */
export const gjr: Family = (p, q, density) => thresholdGarch(p, q, q, density);
