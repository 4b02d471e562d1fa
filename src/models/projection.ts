// What is not stored, but found by running a stored fit's filter again.
import type { Refit } from './design.js';

export const LONGEST_HORIZON = 100;

export const MULTISTEPS = ['expected', 'plain'] as const;

/** The expected variance, or the recursion run on with each unseen term at its expectation. */
export type Multistep = (typeof MULTISTEPS)[number];

export interface StoredFit {
  readonly refit: Refit;
  readonly parameter: (name: string) => number;
}

/** A fit's filter, run from its window's first day to its last origin. */
export interface FilteredFit {
  /** Standardized, one for each of those days. */
  readonly residuals: Float64Array;
  /** What the returns were divided by. The parameters and the state are in that scale. */
  readonly scale: number;
  readonly parameters: readonly number[];
  /** The lagged values that the day after an origin starts from, in the order of the recursion's tracks. */
  readonly stateAt: (origin: number) => number[];
}

/** @param at the horizon's place in its list @param origin a row of the data */
export type AverageReceiver = (at: number, origin: number, mean: number, variance: number) => void;

/** Runs the filters of one sample's stored fits. */
export interface Projector {
  /** Gives each sound forecast from the fits' origins, averaged over the days of each horizon. Horizons must increase. */
  forecast(
    id: string,
    fits: readonly StoredFit[],
    horizons: Int32Array,
    multistep: Multistep,
    receive: AverageReceiver,
  ): void;
  filter(id: string, fit: StoredFit): FilteredFit;
}
