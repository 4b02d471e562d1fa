import { multiply, sum, weighted } from '../graph/arithmetic.js';
import { lift, variable, type Expression } from '../graph/expression.js';
import { numbered } from '../parameters.js';
import type { MeanModel } from './mean.js';

export const zeroMean = (): MeanModel => ({
  parameters: [],
  constraints: [],
  smooth: true,
  lagCount: 0,
  start: () => [],
  startingMean: () => null,
  rescale: () => [],
  next: () => ({ mean: lift(0), forecastsAhead: true }),
});

/** Random starts cover these ranges, which hold nearly all estimates on daily returns of unit variance. */
const [INTERCEPT_RANGE, SLOPE_RANGE] = [0.2, 0.3];

/** `mu + Σ ar·y` */
export function autoregressive(lagCount: number): MeanModel {
  const [mu, ar] = [variable('mu'), numbered('ar', lagCount)];
  // A large slope can turn the day before an outlier into a warning of it. Early lags are tried most.
  const largePerturbation: MeanModel['largePerturbation'] = (point, draw) => {
    const at = 1 + Math.floor(draw() ** 2 * lagCount);
    return point.with(at, point[at] + (draw() < 0.5 ? -1 : 1) * (0.25 + 0.3 * draw()));
  };
  return {
    parameters: [mu, ...ar],
    constraints: [],
    smooth: true,
    lagCount,
    start(windowMean, draw) {
      const point: number[] = [];
      for (let at = 0; at <= lagCount; at++) point.push((at === 0 ? INTERCEPT_RANGE : SLOPE_RANGE) * (draw() - 0.5));
      for (let at = 0; at <= lagCount; at++) point[0] += windowMean * (at === 0 ? 1 : -point[at]);
      return point;
    },
    startingMean: (windowMean) => sum(mu, multiply(windowMean, sum(ar))),
    rescale: (factor) => [[mu, multiply(mu, factor)]],
    next({ lags, windowMean }) {
      const returns = lags(lagCount, {
        initial: windowMean,
        value: (_day, observed) => observed,
        expected: () => mean,
      });
      const mean: Expression = sum(mu, weighted(ar, returns));
      return { mean, forecastsAhead: true };
    },
    largePerturbation: lagCount === 0 ? undefined : largePerturbation,
  };
}
