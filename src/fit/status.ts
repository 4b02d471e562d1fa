// What a solved problem is reported as.
import type { Window } from '../backends/backend.js';
import { Outcome } from '../wasm/codes.js';

/** `boundary` is a maximum on a constraint. */
export type FitStatus = 'converged' | 'boundary' | 'failed';

export interface Maximum {
  readonly height: number;
  readonly position: readonly number[];
  /** Tomorrow's mean and variance and any details, once the maximum has been confirmed. */
  readonly outlook: readonly number[];
}

interface Solved {
  readonly status: 'converged' | 'boundary';
  readonly maximum: Maximum;
}

/** `reached` is the best point of the climb that failed. */
export type Verdict = Solved | { readonly status: 'failed'; readonly reason: string; readonly reached?: Solved };

const REASONS: Partial<Record<Outcome, string>> = {
  [Outcome.undefinedStart]: 'the likelihood is not finite at any starting point',
  [Outcome.stalled]: 'the optimizer stalled short of a maximum',
  [Outcome.chaotic]: 'the likelihood rises only towards filters that never forget their start',
  [Outcome.outOfSteps]: 'the likelihood was still rising at the limit of evaluations',
};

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

export function explainFailure(outcome: Outcome, { longestRun }: Window): string {
  const reason = REASONS[outcome] ?? 'no maximum was found';
  return longestRun < LONG_RUN ? reason : `${reason}; the window has ${LONG_RUN} or more equal returns in a row`;
}
