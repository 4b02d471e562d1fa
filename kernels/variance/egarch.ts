import { atLeast, atMost, CAP, nonNegative } from '../constraints.js';
import { NORMAL_MEAN_ABSOLUTE } from '../distribution/normal.js';
import { absolute, add, log, multiply, square, subtract, sum, weighted } from '../graph/arithmetic.js';
import { lift, variable } from '../graph/expression.js';
import { numbered } from '../parameters.js';
import { raise } from '../raise.js';
import { fromLogVariance, type Family } from './family.js';
import { randomShape, totalOf, type Shape } from './shapes.js';

/**
 * A variance that is too high is pulled back by one less the betas, and by the alphas, as it shrinks the errors. With
 * less than this in all, the gammas can outweigh that pull.
 */
const LEAST_PULL = 0.06;
/** With more than two lags of the shocks, alphas of opposite signs can too. */
const LEAST_PULL_OF_MANY = 0.3;

/** Of the random starts. By themselves these find fewer maxima than the shapes do, but they find others. */
const LATE_MEMORY_SHARE = 0.4;

const interceptOf = (level: number, sizes: readonly number[], memory: readonly number[]): number =>
  (1 - totalOf(memory)) * Math.log(level) - NORMAL_MEAN_ABSOLUTE * totalOf(sizes);

function startFrom({ shocks, memory, level, draw }: Shape): number[] {
  const sizes = [...shocks];
  if (sizes.length > 1) {
    // Only the sum of the alphas is bounded, and many maxima have them of opposite signs.
    const shift = 0.6 * (draw() - 0.5);
    sizes[0] += shift;
    sizes[1] -= shift;
  }
  const signs = shocks.map(() => 0.4 * (draw() - 0.5));
  return [interceptOf(level, shocks, memory), ...sizes, ...signs, ...memory];
}

/** Near a maximum with nearly a unit root in one late lag, whose alphas and gammas each cancel out over the lags. */
function lateMemoryStart(p: number, q: number, draw: () => number): number[] {
  const withTotal = (total: number): number[] => {
    const weights = Array.from({ length: q }, () => 0.2 * (draw() - 0.5));
    const excess = (totalOf(weights) - total) / q;
    return weights.map((weight) => weight - excess);
  };
  const [sizes, signs] = [withTotal(0.01), withTotal(0)];
  const memory = Array<number>(p).fill(0);
  memory[1 + Math.floor(draw() * (p - 1))] = 1 - 0.001 * raise(20, draw());
  return [interceptOf(raise(4, draw() - 0.5), sizes, memory), ...sizes, ...signs, ...memory];
}

/** Nelson (1991): `ln h = omega + Σ (alpha·|z| + gamma·z) + Σ beta·ln h` */
export const egarch: Family = (p, q, density) => {
  const omega = variable('omega');
  const [alpha, gamma, beta] = [numbered('alpha', q), numbered('gamma', q), numbered('beta', p)];
  const persistence = sum(beta);
  // These limits keep the filter forgetting its start, on most data. Otherwise maxima are spiky and their forecasts explode.
  const constraints = [atLeast(sum(alpha), 0), ...nonNegative(beta)];
  if (p > 0) constraints.push(atMost(persistence, CAP));
  if (p > 1) constraints.push(atMost(subtract(sum(alpha, beta.slice(1)), beta[0]), 1));
  return {
    parameters: [omega, ...alpha, ...gamma, ...beta],
    constraints,
    forgetting:
      p > 0 ? atLeast(subtract(add(1, sum(alpha)), persistence), q > 2 ? LEAST_PULL_OF_MANY : LEAST_PULL) : undefined,
    smooth: false,
    persistence,
    power: lift(0),
    rescale: (factor) => [[omega, add(omega, multiply(subtract(1, persistence), log(square(factor))))]],
    start: startFrom,
    randomStart: (draw) =>
      p > 1 && draw() < LATE_MEMORY_SHARE ? lateMemoryStart(p, q, draw) : startFrom(randomShape(p, q, draw)),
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
