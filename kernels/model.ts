// All that the engine knows of a model. It never asks which family a model belongs to.
import type { Constraint, Identification } from './constraints.js';
import type { Expression } from './graph/expression.js';
import type { Report } from './parameters.js';
import type { PathStep } from './paths.js';
import type { Recursion } from './recursion.js';
import type { Correction } from './variance/expected.js';

/**
 * Models are fitted to each window in its own scale, so the data's units change nothing. A window's statistics begin
 * with two for each column of the data: the mean of the scaled column, and what the column is multiplied by.
 * For a model of the returns, those of the start-up follow.
 */
export interface Model {
  readonly id: string;
  readonly recursion: Recursion;
  readonly constraints: readonly Constraint[];
  readonly identification?: readonly Identification[];
  /** Whether the likelihood has a continuous slope. If not, a maximum may sit on a kink. */
  readonly smooth: boolean;
  /** As the constraints have it, which is under normal errors. */
  readonly persistence: Expression;
  /** The persistence of its forecasts, where that depends on the distribution. NaN if they have no expectation. */
  readonly forecastPersistence?: (parameters: ArrayLike<number>) => number;
  /** The parameters after each column of the data is multiplied by its factor. */
  readonly rescaled: { readonly factors: readonly Expression[]; readonly parameters: readonly Expression[] };
  readonly report: Report;
  /** Why a plugin's part is not valid at these parameters, if it is not. */
  readonly findFault?: (parameters: readonly number[]) => string | undefined;
  /** Whether its recursion can be run on past tomorrow. */
  readonly forecastsAhead?: boolean;
  /** A day of its paths, if its returns are not a mean and a volatility times one error of a fixed distribution. */
  readonly ownStep?: () => PathStep;
  /** The same, where each day's standardized residuals are given, if it has several series. */
  readonly resampledStep?: () => PathStep;
  /** The values of the recursion's expectations. */
  readonly expect: (parameters: ArrayLike<number>) => number[];
  /** Absent where the recursion, run on with its expectations, gives the expected variances already. */
  readonly correction?: (parameters: ArrayLike<number>, expectations: ArrayLike<number>, horizon: number) => Correction;
  /** The columns of the data in which a negative value could make the variance negative. */
  readonly unsignedColumns: readonly number[];
  /** The number of lagged returns in the mean. */
  readonly meanLags: number;
  /** Starting values that meet the constraints, given a window's statistics. The first is the most usual. */
  readonly fixedStarts: (statistics: readonly number[]) => number[][];
  readonly randomStart: (statistics: readonly number[], draw: () => number) => number[];
  /**
   * The random starts and large perturbations that nearly always find its highest maximum, on a window where none is
   * known. A window that follows another has the share of them that its new days call for.
   */
  readonly coldStarts?: number;
  readonly coldPerturbations?: number;
  /** Its share of the usual number of random starts, if they are costly or seldom find anything. */
  readonly randomStartShare?: number;
  /** Whether the constraints admit filters that magnify small changes from day to day. */
  readonly mayBeChaotic?: boolean;
  /** Inside this constraint no filter is chaotic. At a maximum outside it, the filter is run to see whether it forgets. */
  readonly forgetting?: Constraint;
  /** Where kinks ripple the likelihood: a point across the nearest of them, in a window of so many days. */
  readonly smallPerturbation?: (point: readonly number[], days: number, draw: () => number) => number[];
  /** A point that is distant in some parameters, such as those that a single outlier can draw away. */
  readonly largePerturbation?: (point: readonly number[], draw: () => number) => number[];
}

/** As they are reported. */
export const parameterNames = (model: Model): string[] => model.report.variables.map(({ name }) => name);
