// From a regression's plain forecast, the exponential of its fitted log variance, to unbiased ones. The plain one is a
// median, and it is of a measure that misses the night.
import type { Sample } from '../design.js';
import { hasRealizedVariance, percentMeasure, percentReturns, unitsOf } from '../realized.js';
import type { Variables } from './regressions.js';

/** What is stored beside the variance of the return: the plain forecast, and that of rv in percent squared. */
export const REGRESSION_DETAILS = ['plain_variance', 'rv_forecast'] as const;

export type ScaledForecast = Record<'variance' | (typeof REGRESSION_DETAILS)[number], number>;

/** @param plain in the returns' units */
export type Scaling = (plain: number) => ScaledForecast;

/** Gives a fit's scaling from its targets, the days from `first` up to `stop`: the means of r²/f and of rv/f. */
export function scalingFrom(
  sample: Sample,
  { regressors }: Variables,
): (coefficients: readonly number[], first: number, stop: number) => Scaling {
  const squares = percentReturns(sample).map((value) => value * value);
  const realized = hasRealizedVariance(sample) ? percentMeasure(sample, 'rv') : squares.map(() => NaN);
  const fitted = new Float64Array(squares.length);
  return (coefficients, first, stop) => {
    fitted.fill(0, first, stop);
    coefficients.forEach((coefficient, column) => {
      const values = regressors[column];
      for (let day = first; day < stop; day++) fitted[day] += coefficient * values[day - 1];
    });
    let [ofSquares, ofRealized] = [0, 0];
    for (let day = first; day < stop; day++) {
      const inverse = Math.exp(-fitted[day]);
      ofSquares += squares[day] * inverse;
      ofRealized += realized[day] * inverse;
    }
    const [toReturn, toRealized] = [ofSquares, ofRealized * unitsOf(sample).returns ** 2].map(
      (total) => total / (stop - first),
    );
    return (plain) => ({ variance: plain * toReturn, plain_variance: plain, rv_forecast: plain * toRealized });
  };
}
