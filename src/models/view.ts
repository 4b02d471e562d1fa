// The choices that are made when a run is read, and not when it is fitted: a portfolio, and a distribution.
import type { Refit } from './design.js';

/** A table of weights, as `readWeights` gives it. A dated row is held from the end of that day until the next. */
export interface WeightTable {
  readonly names: readonly string[];
  readonly dates?: readonly string[];
  readonly rows: readonly (readonly number[])[];
}

/**
 * `equal`; `random` or `random-daily`, with `-7` behind for another seed; weights by asset name; or a table.
 * Unnamed assets have none.
 */
export type WeightsOption = string | Readonly<Record<string, number>> | WeightTable;

export type RankingDistribution = 'normal' | 't8' | 't6';

export interface DistributionOptions {
  /** For jump models: the mixture itself, or the normal distribution adjusted for its skewness. */
  readonly jumpRisk?: 'mixture' | 'skewness';
  /**
   * For multivariate models: the distribution of the returns, and the portfolio. The defaults are `normal` and `equal`.
   */
  readonly dist?: RankingDistribution;
  readonly weights?: WeightsOption;
}

/** The stored likelihood that models are ranked by. */
export const likelihoodColumn = ({ dist = 'normal' }: DistributionOptions): string =>
  dist === 'normal' ? 'loglik' : `loglik_${dist}`;

/** Tomorrow's risk, asset by asset. */
export interface AssetRisk {
  readonly assets: readonly string[];
  readonly weights: readonly number[];
  readonly covariance: readonly (readonly number[])[];
  readonly correlation: readonly (readonly number[])[];
  /** Each asset's part of the portfolio's variance. They sum to one, and a hedge's is negative. */
  readonly riskShares: readonly number[];
  /** What is unusual about the weights. */
  readonly warnings: readonly string[];
}

/** What a run has stored for one sample. Origins are counted from its first. */
export interface StoredForecasts {
  /** The row of the data that is the first origin. */
  readonly firstRow: number;
  /** Each model's, at each origin. */
  readonly variances: readonly Float64Array[];
  /** The refits that serve an origin from this one on, each with its models' listed estimates. */
  readonly refitsFrom: (
    origin: number,
  ) => Iterable<{ refit: Refit; estimatesOf: (id: string) => ReadonlyMap<string, number> }>;
}

/** The returns that a run's forecasts are of, and their variances, which weights may change. */
export interface View {
  /** Summed over so many days after each origin. NaN where they are not all known. */
  nextReturns(horizon: number): Float64Array;
  variances(): readonly Float64Array[];
  /** Where they are a portfolio's: its assets, and what is unusual about its weights. */
  readonly portfolio?: Pick<AssetRisk, 'assets' | 'warnings'>;
  holdingsAt?(origin: number): Float64Array | undefined;
  /** At the last origin, for a model or an average, where the returns are a portfolio's. */
  assetRisk?(shares: readonly { readonly model: number; readonly weight: number }[]): AssetRisk;
}

/** Of so many returns after a row. NaN if the data ends before them. */
export function sumAfter(returns: ArrayLike<number>, row: number, days: number): number {
  if (row + days >= returns.length) return NaN;
  let total = returns[row + 1];
  for (let day = 2; day <= days; day++) total += returns[row + day];
  return total;
}
