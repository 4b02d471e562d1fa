// A regression's log variance past tomorrow. Each day's forecast takes the place of the unseen day in the next.
import { DROPPED_DAYS, ownSpans, SPAN_DAYS, type Regression, type Variables } from './regressions.js';

/** What a fit and its window say of the days that have not been seen. */
export interface FittedRegression {
  readonly coefficients: readonly number[];
  /** Of the log variance about its forecast. At zero, the forecasts are the plain ones. */
  readonly errorVariance: number;
  /** Each regressor's mean over the window, and that of the log variance. */
  readonly means: readonly number[];
  readonly meanLogVariance: number;
}

/**
 * Half the variances of each day's log variance, and of each span's mean of those, given what is known at the origin.
 * They are exact for the autoregression, and otherwise take the logarithm of a mean for the mean of the logarithms.
 */
function halfVariances(
  spans: ReturnType<typeof ownSpans>,
  { coefficients, errorVariance }: FittedRegression,
  horizon: number,
): { ofDays: Float64Array; ofSpans: Float64Array[] } {
  const responses = new Float64Array(horizon);
  const [ofDays, ...ofSpans] = [undefined, ...spans].map(() => new Float64Array(horizon + 1));
  for (let day = 0; day < horizon; day++) {
    responses[day] = day === 0 ? 1 : 0;
    spans.forEach(({ lag, days }, at) => {
      let response = 0;
      for (let back = lag; back < lag + days && back <= day; back++) response += responses[day - back] / days;
      responses[day] += coefficients[1 + at] * response;
      ofSpans[at][day + 1] = ofSpans[at][day] + 0.5 * errorVariance * response ** 2;
    });
    ofDays[day + 1] = ofDays[day] + 0.5 * errorVariance * responses[day] ** 2;
  }
  return { ofDays: ofDays.subarray(1), ofSpans: ofSpans.map((values) => values.subarray(1)) };
}

/** Gives the expected variance of each day after an origin, over that of the first. */
export function growthAhead(
  regression: Regression,
  { regressors }: Variables,
  fit: FittedRegression,
  horizon: number,
): (origin: number) => Float64Array {
  const { coefficients, means, meanLogVariance } = fit;
  const spans = ownSpans(regression);
  const { ofDays, ofSpans } = halfVariances(spans, fit, horizon);
  const firstLeverage = coefficients.length - (regression.form === 'lhar' ? SPAN_DAYS.length : 0);
  // Where rv is split, the regression's own past is its continuous part, which is smaller.
  const ownShift = regression.split ? means[1] - meanLogVariance : 0;
  const levels = new Float64Array(DROPPED_DAYS + horizon);
  return (origin) => {
    for (let back = 1; back <= DROPPED_DAYS; back++)
      levels[DROPPED_DAYS - back] = Math.exp(regressors[1][origin + 1 - back]);
    const expected = new Float64Array(horizon);
    for (let day = 0, relativeVolatility = 1; day < horizon; day++) {
      let logVariance = coefficients[0];
      spans.forEach(({ lag, days }, at) => {
        let total = 0;
        for (let back = lag; back < lag + days; back++) total += levels[DROPPED_DAYS + day - back];
        logVariance += coefficients[1 + at] * (Math.log(total / days) - ofSpans[at][day]);
      });
      // A term for jumps or for leverage fades to its usual size as its span fills with unseen days. That of leverage
      // is a size of returns, which grows with the volatility.
      for (let column = 1 + spans.length; column < coefficients.length; column++) {
        const unseen = Math.min(1, day / SPAN_DAYS[(column - 1) % SPAN_DAYS.length]);
        const usual = means[column] * (column < firstLeverage ? 1 : relativeVolatility);
        logVariance += coefficients[column] * ((1 - unseen) * regressors[column][origin] + unseen * usual);
      }
      relativeVolatility = Math.exp(0.5 * (logVariance - meanLogVariance));
      expected[day] = Math.exp(logVariance + ofDays[day]);
      levels[DROPPED_DAYS + day] = expected[day] * Math.exp(ownShift);
    }
    const [first] = expected;
    return expected.map((variance) => variance / first);
  };
}
