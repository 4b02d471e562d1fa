// Whether a fit's forecast may be used.

/** Four times the largest return, as a share of its square. */
const MOST_OF_PEAK = 16;

/** A thousandth of the window's volatility. */
export const LEAST_VARIANCE = 1e-6;

/** The limits are where the SIMD kernels' exp stops. */
export const isFiniteForecast = (mean: number, variance: number): boolean =>
  Number.isFinite(mean) && variance > 1e-280 && variance < 1e280;

/**
 * Why a one-day forecast may not be used, if there is a reason. An EGARCH at a true maximum can still answer one
 * surprise with an absurd variance.
 * @param variance in units of the window's variance, as is `peak`, the largest squared return that the filter has seen
 */
export function findForecastFault(mean: number, variance: number, peak: number): string | undefined {
  if (!isFiniteForecast(mean, variance)) return 'the variance forecast overflows or vanishes';
  if (variance > MOST_OF_PEAK * peak) return 'the volatility forecast is over 4 times the largest return seen';
  return variance < LEAST_VARIANCE ? "the volatility forecast is under a thousandth of the window's" : undefined;
}

/**
 * Whether a forecast of the mean over several days may be used. A recursion that is stable on the data can still
 * explode on expectations, as APARCH does under heavy tails. Units are as for `findForecastFault`.
 */
export const isSoundProjection = (mean: number, variance: number, tomorrow: number, peak: number): boolean =>
  findForecastFault(mean, variance, peak) === undefined && variance <= 2 * Math.max(tomorrow, peak);
