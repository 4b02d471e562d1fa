// The recursion in squared shocks that GARCH, TARCH, GJR and IGARCH share.
import type { Density } from '../distribution/density.js';
import { multiply, square, sum, weighted, whenNegative } from '../graph/arithmetic.js';
import { lift, type Expression } from '../graph/expression.js';
import { fromVariance, type VarianceModel } from './family.js';

export interface Coefficients {
  readonly omega: Expression;
  readonly alpha: readonly Expression[];
  readonly gamma: readonly Expression[];
  readonly beta: readonly Expression[];
}

const squaredLoss = (shock: Expression): Expression => whenNegative(shock, square(shock));

/** `h = omega + Σ alpha·e² + Σ gamma·e²·1{e < 0} + Σ beta·h` */
export const inSquares = (
  { omega, alpha, gamma, beta }: Coefficients,
  density: Density,
): Pick<VarianceModel, 'smooth' | 'power' | 'rescale' | 'next'> => ({
  smooth: true,
  power: lift(2),
  rescale: (factor) => [[omega, multiply(omega, square(factor))]],
  next({ lags, startingVariance: initial, regressors, expectation }) {
    const squares = lags(alpha.length, {
      initial,
      value: ({ shock }) => square(shock),
      expected: ({ variance }) => variance,
    });
    const losses = lags(gamma.length, {
      initial: multiply(0.5, initial),
      value: ({ shock }) => squaredLoss(shock),
      expected: ({ variance }) => multiply(density.lowerVariance ?? expectation(squaredLoss), variance),
    });
    const variances = lags(beta.length, { initial, value: ({ variance }) => variance });
    return fromVariance(
      sum(omega, regressors, weighted(alpha, squares), weighted(gamma, losses), weighted(beta, variances)),
    );
  },
});
