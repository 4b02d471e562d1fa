// What a solved problem is reported as.
import type { Climb, Outcome } from './climb.js';
import type { Problem } from './problem.js';

/** `boundary` is a maximum on a constraint. */
export type FitStatus = 'converged' | 'boundary' | 'failed';

export type Verdict =
  | { readonly status: 'converged' | 'boundary'; readonly maximum: Climb }
  | { readonly status: 'failed'; readonly reason: string };

const REASONS: Partial<Record<Outcome, string>> = {
  'undefined start': 'the likelihood is not finite at any starting point',
  stalled: 'the optimizer stalled short of a maximum',
  'out of steps': 'the likelihood was still rising at the limit of evaluations',
};

/** A lower maximum is not passed off as the answer when an unfinished climb got further than this above it. */
const BEATEN_BY = 0.01;

export function verdictOf({ maxima, unfinished, terrain }: Problem): Verdict {
  const maximum = maxima.at(0);
  if (!maximum || (unfinished && unfinished.height > maximum.height + BEATEN_BY)) {
    return { status: 'failed', reason: REASONS[unfinished?.outcome ?? 'stalled'] ?? 'no maximum was found' };
  }
  return { status: terrain.region.touches(maximum.position) ? 'boundary' : 'converged', maximum };
}

export const aic = (loglik: number, parameterCount: number): number => -2 * loglik + 2 * parameterCount;

export const bic = (loglik: number, parameterCount: number, observations: number): number =>
  -2 * loglik + parameterCount * Math.log(observations);

export const UNUSABLE_FORECAST = 'the variance forecast overflows or vanishes';

/** The limits are where the SIMD kernels' exp stops. */
export const isUsableForecast = (mean: number, variance: number): boolean =>
  Number.isFinite(mean) && variance > 1e-280 && variance < 1e280;
