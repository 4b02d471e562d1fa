// One-day forecasts that the returns before them contradict. Variances are in units of the window's.
import type { Dataset, Window } from '../../backends/backend.js';
import type { Signs } from '../../fit/screen.js';
import { findForecastFault, LEAST_VARIANCE } from '../../fit/soundness.js';
import { LONG_RUN } from '../../fit/status.js';

/** Two weeks: enough to remember a shock for as long as the forecast that it collapsed stays low. */
const RECENT_DAYS = 10;

/**
 * A third of the volatility. On real series, the squared return after a lower forecast averages over 20 times that
 * forecast, and at a window of 500 days a few forecasts in 100,000 are lower.
 */
const COLLAPSED = 1 / 9;

/**
 * Twice the largest return, as a share of its square. On real series, the squared return after a higher forecast
 * averages under a tenth of it.
 */
const MOST_OF_PEAK = 4;

/** A tenth of the volatility, which no calm spell reaches while prices still move. */
const STALE = 0.01;

/** A scaled return less the window's mean, so many days after the window's first. */
const deviationOn = ({ values, columns }: Dataset, { start, statistics }: Window, day: number): number =>
  values[(start + day) * columns] * statistics[1] - statistics[0];

/** @param day counted from the window's last, here and below */
function recentVariance(dataset: Dataset, window: Window, day: number): number {
  let total = 0;
  for (let lag = 1; lag <= RECENT_DAYS; lag++) total += deviationOn(dataset, window, window.length + day - lag) ** 2;
  return total / RECENT_DAYS;
}

/** The window's variance, less what a sound model may leave out: one outlier, and what yesterday's return explains. */
function ordinaryVariance(dataset: Dataset, window: Window): number {
  let [largest, products, yesterday] = [0, 0, 0];
  for (let day = 0; day < window.length; day++) {
    const today = deviationOn(dataset, window, day);
    largest = Math.max(largest, today * today);
    products += today * yesterday;
    yesterday = today;
  }
  // An outlier also shifts the mean of the other days, whence the divisor.
  return (1 - largest / (window.length - 1)) * (1 - (products / window.length) ** 2);
}

/** A calm spell explains a low forecast, and so does a model that discounts a shock. Here neither does. */
const hasCollapsed = (dataset: Dataset, window: Window, day: number, variance: number): boolean =>
  variance < COLLAPSED &&
  variance < COLLAPSED * recentVariance(dataset, window, day) &&
  variance < COLLAPSED * ordinaryVariance(dataset, window);

function endsInLongRun({ values, columns }: Dataset, window: Window, day: number): boolean {
  const today = window.start + window.length - 1 + day;
  for (let lag = 1; lag < LONG_RUN; lag++)
    if (values[(today - lag) * columns] !== values[today * columns]) return false;
  return true;
}

/** Why the forecast from a day may not be used, if there is a reason. @param peak as `peaksOf` gives it */
export function findDayFault(
  dataset: Dataset,
  window: Window,
  day: number,
  mean: number,
  variance: number,
  peak: number,
): string | undefined {
  const fault = findForecastFault(mean, variance, Infinity);
  if (fault) return fault;
  if (variance > MOST_OF_PEAK * peak) return 'the volatility forecast is over twice the largest return seen';
  if (variance < STALE && endsInLongRun(dataset, window, day))
    return `the volatility forecast is under a tenth of the window's, after ${LONG_RUN} or more equal returns in a row`;
  return hasCollapsed(dataset, window, day, variance)
    ? `the volatility forecast collapses: it is under a third of both the window's and the last ${RECENT_DAYS} days'`
    : undefined;
}

/** A range in which the forecast from a window's last day has no fault. It is found without a pass over the window. */
export function safeForecasts(dataset: Dataset, window: Window): Omit<Signs, 'isSuspect'> {
  const stale = endsInLongRun(dataset, window, 0) ? STALE : LEAST_VARIANCE;
  let peak = 1;
  for (let lag = 1; lag <= RECENT_DAYS; lag++)
    peak = Math.max(peak, (deviationOn(dataset, window, window.length - lag) + window.statistics[0]) ** 2);
  return {
    leastForecast: Math.max(stale, COLLAPSED * Math.min(1, recentVariance(dataset, window, 0))),
    mostForecast: MOST_OF_PEAK * peak,
  };
}
