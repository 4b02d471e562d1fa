// What a solved problem is reported as.
import type { Window } from '../backends/backend.js';
import { Outcome } from './assembly/shared.js';

/** `boundary` is a maximum on a constraint. */
export type FitStatus = 'converged' | 'boundary' | 'failed';

export interface Maximum {
  readonly loglik: number;
  readonly position: readonly number[];
  /** Tomorrow's mean and variance and any details, once the maximum has been confirmed. */
  readonly oneStepForecast: readonly number[];
}

export interface Solved {
  readonly status: 'converged' | 'boundary';
  readonly maximum: Maximum;
  /** The other maxima that the data can hardly tell from that one. */
  readonly rivals: readonly Maximum[];
}

/** `reached` is the best point of the local search that failed. */
export type SearchResult = Solved | { readonly status: 'failed'; readonly reason: string; readonly reached?: Solved };

const REASONS: Partial<Record<Outcome, string>> = {
  [Outcome.undefinedStart]: 'the likelihood is not finite at any starting point',
  [Outcome.stalled]: 'the optimizer stalled short of a maximum',
  [Outcome.chaotic]: 'the likelihood rises only towards filters that never forget their start',
  [Outcome.outOfSteps]: 'the likelihood was still rising at the limit of evaluations',
};

export const aic = (loglik: number, parameterCount: number): number => -2 * loglik + 2 * parameterCount;

export const bic = (loglik: number, parameterCount: number, observations: number): number =>
  -2 * loglik + parameterCount * Math.log(observations);

/** So many equal returns in a row let a variance fall towards zero, and the likelihood rise without limit. */
export const LONG_RUN = 10;

export function explainFailure(outcome: Outcome, { longestRun }: Window): string {
  const reason = REASONS[outcome] ?? 'no maximum was found';
  return longestRun < LONG_RUN ? reason : `${reason}; the window has ${LONG_RUN} or more equal returns in a row`;
}
