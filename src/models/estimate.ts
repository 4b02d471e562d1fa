// One model on a whole series, as each kind hands it to `fit`.
import type { StandardErrors } from '../fit/standard-errors.js';

/** Means are over the sample's days, each as it was expected the day before. */
export interface JumpStatistics {
  /** `lambda0/(1 − rho)`, in jumps a day. */
  readonly unconditionalIntensity: number;
  readonly meanIntensity: number;
  /** Of the variance due to jumps, `λ·(theta² + delta2)`, in the returns' units. */
  readonly meanVariance: number;
  /** The mean of that variance's share of each day's, and its sum's share of all the days'. */
  readonly meanShare: number;
  readonly totalShare: number;
  /** Of the return's conditional distribution. The normal has 0 and 3. */
  readonly meanSkewness: number;
  readonly meanKurtosis: number;
}

export interface Estimate {
  readonly status: 'converged' | 'boundary';
  readonly loglik: number;
  /** In the order of the model's layout, as are the standard errors. */
  readonly parameters: readonly number[];
  readonly errors: StandardErrors & { readonly neweyWest?: number[] | null };
  readonly persistence: number;
  readonly residuals: Float64Array;
  /** The lagged returns that have been fitted to the residuals, which the Ljung-Box test allows for. */
  readonly meanLags: number;
  readonly forecast: { readonly mean: number; readonly variance: number; readonly plainVariance?: number };
  readonly jumps?: JumpStatistics;
  readonly warnings?: readonly string[];
}

export interface Failure {
  readonly status: 'failed';
  readonly reason: string;
}
