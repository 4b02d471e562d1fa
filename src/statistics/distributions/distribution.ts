import { invertCdf, logOdds } from '../inversion.js';

/** A standardized distribution. A model's own has mean 0 and variance 1, and one from residuals has about those. */
export interface Distribution {
  cdf(z: number): number;
  quantile(p: number): number;
  /** E[Z·1{Z < z}] */
  partialMean(z: number): number;
  /** If it is a sample's: the values, in increasing order. A mean over its tail is then a mean of these. */
  readonly values?: Float64Array;
}

/** Past any value that has a probability. */
const FAR = 1e9;

/** That of −Z, which puts the upper tail where the lower was. */
export function reflected(distribution: Distribution): Distribution {
  const mean = distribution.partialMean(FAR);
  return {
    cdf: (z) => 1 - distribution.cdf(-z),
    quantile: (p) => -distribution.quantile(1 - p),
    partialMean: (z) => distribution.partialMean(-z) - mean,
  };
}

/** The logistic distribution of unit variance, whose quantile is the first guess. */
const LOGISTIC_SCALE = Math.sqrt(3) / Math.PI;

/**
 * The quantile of a distribution symmetric about zero, found in the lower tail, where probabilities keep their digits.
 */
export function symmetricQuantile(cdf: (z: number) => number, p: number, width = 1): number {
  if (p > 0.5) return -symmetricQuantile(cdf, 1 - p, width);
  return invertCdf(cdf, p, { guess: LOGISTIC_SCALE * logOdds(p), centre: 0, width });
}
