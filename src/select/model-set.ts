// One series of a run as the selector sees it, whatever the space. Arrays run over the origins, and NaN marks a gap.
import type { Distribution } from '../statistics/distributions.js';

export interface ModelSetMember {
  readonly id: string;
  /** The number of estimated parameters. */
  readonly k: number;
  readonly family: string;
}

/** Each model's mean and variance, averaged over the days of one horizon. */
export interface Forecasts {
  readonly horizon: number;
  readonly means: readonly Float64Array[];
  readonly variances: readonly Float64Array[];
}

export interface ModelSet {
  readonly models: readonly ModelSetMember[];
  /** The return on the day after each origin. */
  readonly nextReturns: Float64Array;
  readonly tomorrow: Forecasts;
  /** By name, each model's information criterion for the fit in force. Smaller is better. */
  readonly criteria: Readonly<Record<string, readonly Float64Array[]>>;
  /**
   * Whether an average is the normal distribution with the mean of the standard deviations, in place of the mixture.
   */
  readonly averagesDeviations: boolean;
  /** The distribution of tomorrow's standardized return. */
  readonly distributionOf: (model: number, origin: number) => Distribution;
}

/** Ties go to fewer parameters, and then to the first id in alphabetical order. */
export const breakTie = (left: Pick<ModelSetMember, 'id' | 'k'>, right: Pick<ModelSetMember, 'id' | 'k'>): number =>
  left.k - right.k || (left.id < right.id ? -1 : 1);

export const inTieOrder = (models: readonly ModelSetMember[]): number[] =>
  [...models.keys()].sort((left, right) => breakTie(models[left], models[right]));

/** The one-step errors, each over its forecast standard deviation. */
export function standardizedErrors(
  nextReturns: Float64Array,
  means: Float64Array,
  variances: Float64Array,
): Float64Array {
  const errors = new Float64Array(nextReturns.length);
  for (let origin = 0; origin < errors.length; origin++)
    errors[origin] = (nextReturns[origin] - means[origin]) / Math.sqrt(variances[origin]);
  return errors;
}
