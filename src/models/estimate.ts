// One model on a whole series, as each kind hands it to `fit`.
import type { StandardErrors } from '../fit/standard-errors.js';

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
  readonly warnings?: readonly string[];
}

export interface Failure {
  readonly status: 'failed';
  readonly reason: string;
}
