import { autocorrelations } from './autocorrelation.js';
import { chiSquareSurvival } from './chi-square.js';

export interface LjungBox {
  readonly lags: number;
  readonly statistic: number;
  readonly degreesOfFreedom: number;
  readonly pValue: number;
}

/**
 * The Ljung-Box test for autocorrelation at lags 1 to `lags`. Null where it is undefined: for constant values,
 * with no degree of freedom left, or with no more values than lags.
 */
export function ljungBox(values: ArrayLike<number>, lags: number, fittedParameters = 0): LjungBox | null {
  const count = values.length;
  const degreesOfFreedom = lags - fittedParameters;
  const correlations = degreesOfFreedom < 1 || lags >= count ? null : autocorrelations(values, lags);
  if (correlations === null) return null;

  const weightedSquares = correlations.reduce((sum, value, index) => sum + value ** 2 / (count - index - 1), 0);
  const statistic = count * (count + 2) * weightedSquares;
  return { lags, statistic, degreesOfFreedom, pValue: chiSquareSurvival(statistic, degreesOfFreedom) };
}
