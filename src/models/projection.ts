// What is not stored, but found by running a stored fit's filter again.
import type { Kernels } from '../backends/kernel.js';
import type { PathRows } from '../backends/path-rows.js';
import { isFiniteForecast, isSoundProjection } from '../fit/soundness.js';
import type { Distribution } from '../statistics/distributions.js';
import type { Refit } from './design.js';
import type { SeriesStart } from './paths/recursion.js';
import type { DaysAhead, PathSimulation, SimulatedPaths } from './paths/simulation.js';
import type { DistributionOptions } from './view.js';

export const LONGEST_HORIZON = 100;

export const MULTISTEPS = ['expected', 'plain'] as const;

/** The expected variance, or the recursion run on with each unseen term at its expectation. */
export type Multistep = (typeof MULTISTEPS)[number];

export interface StoredFit {
  readonly refit: Refit;
  /** A parameter, or a detail of the refit's own origin. */
  readonly parameter: (name: string) => number;
  /** Those of a kind that lists its estimates. */
  readonly estimates: ReadonlyMap<string, number>;
}

interface Filtered {
  /**
   * The standardized residuals of the days from the row `first` to the origin, without any that the model drops.
   * @param deviation the stored forecast's. The residuals of a portfolio are its replayed returns over this.
   */
  residuals(first: number, origin: number, deviation: number): Float64Array;
  /** What each of a portfolio's assets adds to those replayed returns. */
  replayedAssets?(first: number, origin: number): Float64Array[];
}

/** The window's residuals, as the source of a simulation's errors. */
export interface Resampling {
  readonly first: number;
  readonly deviation: number;
  readonly errors: Distribution;
}

/** A fit's filter, run from its window's first day to its last origin. Origins are rows of the data. */
export type FilteredFit = Filtered &
  (
    | {
        /** Without resampling, errors come from the model's own distribution. */
        startAt(origin: number, resampling?: Resampling): SeriesStart;
      }
    | {
        simulate(
          origin: number,
          simulation: PathSimulation,
          resampling?: Resampling,
          isDetailed?: boolean,
        ): SimulatedPaths;
      }
    /** The model's variance follows realized measures, which a path of returns does not have. */
    | { daysAhead(origin: number, horizon: number, multistep: Multistep): DaysAhead }
  );

/** @param at the horizon's place in its list @param origin a row of the data */
export type AverageReceiver = (at: number, origin: number, mean: number, variance: number) => void;

/** Runs the filters of one sample's stored fits. */
export interface Projector {
  /** Gives each sound forecast from the fits' origins, averaged over the days of each horizon. Horizons must increase. */
  forecast?(
    id: string,
    fits: readonly StoredFit[],
    horizons: Int32Array,
    multistep: Multistep,
    receive: AverageReceiver,
  ): void;
  filter(id: string, fit: StoredFit): FilteredFit;
}

/** What a projector may need. Each of the first two is costly, and is made when it is first asked for. */
export interface ProjectorTools {
  readonly kernels: () => Kernels;
  readonly rows: () => PathRows;
  readonly options: DistributionOptions;
}

/** Passes on the sound averages of one origin's days ahead. They and `peak`, the largest squared return seen, are over `scale`. */
export function averageDays(
  horizons: Int32Array,
  origin: number,
  { means, variances }: DaysAhead,
  scale: number,
  peak: number,
  receive: AverageReceiver,
): void {
  let step = 0;
  let meanTotal = 0;
  let varianceTotal = 0;
  for (let at = 0; at < horizons.length; at++) {
    const horizon = horizons[at];
    for (; step < horizon; step++) {
      meanTotal += means[step];
      varianceTotal += variances[step];
    }
    const mean = (scale * meanTotal) / horizon;
    const variance = (scale * scale * varianceTotal) / horizon;
    if (isFiniteForecast(mean, variance) && isSoundProjection(mean, varianceTotal / horizon, variances[0], peak))
      receive(at, origin, mean, variance);
  }
}

/** The size of the largest of the returns from `first` to `last`. */
export function largestOf(returns: ArrayLike<number>, first: number, last: number): number {
  let largest = 0;
  for (let day = first; day <= last; day++) largest = Math.max(largest, Math.abs(returns[day]));
  return largest;
}

export type WithDaysAhead = Extract<FilteredFit, { daysAhead: unknown }>;

/** A projector for a kind whose fits give their days ahead one origin at a time. */
export function projectorFrom(
  returns: ArrayLike<number>,
  filter: (id: string, fit: StoredFit) => WithDaysAhead,
): Projector {
  return {
    filter,
    forecast(id, fits, horizons, multistep, receive) {
      for (const fit of fits) {
        const [filtered, { start, origin: first, origins }] = [filter(id, fit), fit.refit];
        for (let origin = first; origin < first + origins; origin++) {
          const { means, variances } = filtered.daysAhead(origin, horizons[horizons.length - 1], multistep);
          const [tomorrow] = variances;
          const peak = Math.max(1, largestOf(returns, start, origin) ** 2 / tomorrow);
          const scaled = { means, variances: variances.map((variance) => variance / tomorrow) };
          averageDays(horizons, origin, scaled, Math.sqrt(tomorrow), peak, receive);
        }
      }
    },
  };
}
