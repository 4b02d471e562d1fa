import { invertCdf, logOdds } from '../inversion.js';

/** A distribution with mean 0 and variance 1. */
export interface Distribution {
  cdf(z: number): number;
  quantile(p: number): number;
  /** E[Z·1{Z < z}] */
  partialMean(z: number): number;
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
