// What a solved problem is reported as.
import type { Window } from '../backends/backend.js';
import type { Climb, Outcome } from './climb.js';
import { claimOf, type Problem } from './problem.js';

/** `boundary` is a maximum on a constraint. */
export type FitStatus = 'converged' | 'boundary' | 'failed';

export type Verdict =
  | { readonly status: 'converged' | 'boundary'; readonly maximum: Climb }
  | { readonly status: 'failed'; readonly reason: string };

const REASONS: Partial<Record<Outcome, string>> = {
  'undefined start': 'the likelihood is not finite at any starting point',
  stalled: 'the optimizer stalled short of a maximum',
  chaotic: 'the likelihood rises only towards filters that never forget their start',
  'out of steps': 'the likelihood was still rising at the limit of evaluations',
};

/** A lower maximum is not passed off as the answer when an unfinished climb got further than this above it. */
const BEATEN_BY = 0.01;

export function verdictOf({ maxima, unfinished, terrain, window }: Problem): Verdict {
  const maximum = maxima.at(0);
  if (!maximum || (unfinished && claimOf(unfinished) > maximum.height + BEATEN_BY)) {
    return {
      status: 'failed',
      reason: explainFailure(REASONS[unfinished?.outcome ?? 'stalled'] ?? 'no maximum was found', window),
    };
  }
  return { status: terrain.region.touches(maximum.position) ? 'boundary' : 'converged', maximum };
}

export const aic = (loglik: number, parameterCount: number): number => -2 * loglik + 2 * parameterCount;

export const bic = (loglik: number, parameterCount: number, observations: number): number =>
  -2 * loglik + parameterCount * Math.log(observations);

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
  if (variance > 16 * peak) return 'the volatility forecast is over 4 times the largest return seen';
  return variance < 1e-6 ? "the volatility forecast is under a thousandth of the window's" : undefined;
}

/**
 * Whether a forecast of the mean over several days may be used. A recursion that is stable on the data can still
 * explode on expectations, as APARCH does under heavy tails. Units are as for `findForecastFault`.
 */
export const isSoundProjection = (mean: number, variance: number, tomorrow: number, peak: number): boolean =>
  findForecastFault(mean, variance, peak) === undefined && variance <= 2 * Math.max(tomorrow, peak);

/** So many equal returns in a row let a variance fall towards zero, and the likelihood rise without limit. */
export const LONG_RUN = 10;

const explainFailure = (reason: string, { longestRun }: Window): string =>
  longestRun < LONG_RUN ? reason : `${reason}; the window has ${LONG_RUN} or more equal returns in a row`;
