// What each kind of model provides, so that nothing outside this folder asks which kind a model is.
import type { Model } from '../../kernels/model.js';
import type { GpuEvaluator } from '../backends/backend.js';
import type { Meter } from '../backends/meter.js';
import type { SimdKernel } from '../backends/simd.js';
import type { Series } from '../data/series.js';
import type { FitStatus } from '../fit/status.js';
import type { Distribution } from '../statistics/distributions.js';
import type { Estimate, Failure } from './estimate.js';
import type { RankingDistribution } from './portfolio/ranking.js';
import type { WeightsOption } from './portfolio/weights.js';

/** What multiplies a series' returns to give percent, and its realized variances to give percent squared. */
export interface Units {
  readonly returns: number;
  readonly measures: number;
}

/** A series that has been checked against the models. It has units if it has realized measures. */
export interface Sample extends Series {
  readonly units?: Units;
  /** For a portfolio: the last price of each asset that was read from prices. */
  readonly assetPrices?: Readonly<Record<string, number>>;
}

/** Everything that decides a fit, apart from its window. */
export interface Design {
  readonly models: readonly string[];
  readonly starts: number;
  /** With multiplicative error models: the regressors of the wide one. */
  readonly regressors?: readonly string[];
  /** With models that test for jumps: the tests' one-sided level. */
  readonly jumpLevel?: number;
  /** With models of the returns, unless their filters start from the whole window. */
  readonly startUp?: 'backcast';
  /** With multivariate models: the assets, which are the sample's columns. */
  readonly assets?: readonly string[];
}

export interface DistributionOptions {
  /** For jump models: the mixture itself, or the normal distribution adjusted for its skewness. */
  readonly jumpRisk?: 'mixture' | 'skewness';
  /**
   * For multivariate models: the distribution of the returns, and the portfolio. The defaults are `normal` and `equal`.
   */
  readonly dist?: RankingDistribution;
  readonly weights?: WeightsOption;
}

export interface Traits {
  readonly family: string;
  /** What its likelihood is of. Information criteria compare only models with the same target. */
  readonly target: 'returns' | 'realized volatility' | 'realized variance' | 'range' | 'assets';
  /** The columns that it needs beside the returns. */
  readonly needs: readonly string[];
  readonly longestHorizon: number;
  /** The days at the start of a window that are not observations of its likelihood. */
  readonly droppedDays: number;
  /** The distribution of tomorrow's standardized return, from the values that are stored with the forecast. */
  readonly distribution: (value: (name: string) => number, options: DistributionOptions) => Distribution;
  /** Its forecast of realized variance in percent squared, if that is not its variance of the return. */
  readonly realizedForecast?: (value: (name: string) => number) => number;
  /**
   * Whether an average of such models is the normal distribution with their mean standard deviation, and not their
   * mixture.
   */
  readonly averagesDeviations?: boolean;
  /** Stored values that are criteria beside AIC and BIC, and those that the tables of fits and of forecasts show. */
  readonly criteria?: readonly string[];
  readonly shown?: Readonly<Record<'fits' | 'forecasts', readonly string[]>>;
}

export interface StoredValues {
  /** As they are reported. */
  readonly parameters: readonly string[];
  /** How many are estimated. */
  readonly k: number;
  /** The other values that are stored with each forecast. */
  readonly details?: readonly string[];
  /** Whether it is solved without the optimizer, and so never on a GPU. */
  readonly exact?: boolean;
}

export interface Refit {
  /** Its place among the run's refits. */
  readonly number: number;
  /** The row of the window's first day, and the number of days in it. */
  readonly start: number;
  readonly length: number;
  /** The row of the window's last day, and how many origins from there on use this fit. */
  readonly origin: number;
  readonly origins: number;
}

export interface DayResult {
  status: Exclude<FitStatus, 'failed'>;
  loglik: number;
  mean: number;
  variance: number;
  /** The parameters and then the details. */
  readonly values: number[];
  /** Why the forecast may not be used. On the day of the refit, that fails the fit. */
  fault: string | undefined;
}

/** Models are known by their place in the estimator's own list. */
export interface Recorder {
  fail(refit: Refit, model: number, reason: string): void;
  /** The outcome is copied, so it may be reused. @param day counted from the refit's own origin */
  record(refit: Refit, model: number, day: number, outcome: DayResult): void;
  /** For a model with too many parameters to give each a column. */
  list(refit: Refit, model: number, estimates: ReadonlyMap<string, number>): void;
  /** So many more refits of all the estimator's models are done. */
  advance(refits: number): void;
}

export interface Estimator {
  /** No result may depend on another block, or on a later refit. The same sample comes as the same object. */
  fit(sample: Sample, blocks: readonly (readonly Refit[])[], recorder: Recorder): Promise<void>;
}

export interface Runtime {
  /** By model id. */
  readonly kernels: ReadonlyMap<string, SimdKernel>;
  readonly gpu?: GpuEvaluator;
  /** If given, the CPU's kernels add their work to it. */
  readonly meter?: Meter;
  /** Awaited many times a second, to let a thread that has other duties see to them. */
  readonly pause?: () => Promise<void>;
}

/** A model that runs on the kernels, with the names of the data's columns after the first. */
export interface KernelRecipe {
  readonly id: string;
  readonly columns: readonly string[];
  readonly build: () => Model;
}

/** From a stored fit's parameters, and then from its stored variance on a day, to the variance and details of today's release. */
export type Migration = (
  refit: Refit,
  parameter: (name: string) => number,
) => (variance: number) => Readonly<Record<string, number>>;

/** The designs that these take hold only the kind's own models. */
export interface Kind {
  /** Whether the id is meant as one of this kind's. `traits` then says what is wrong with it, if anything. */
  claims(id: string): boolean;
  traits(id: string): Traits;
  layout(id: string, design: Design): StoredValues;
  inStandardOrder(ids: readonly string[]): string[];
  /** Throws an `InputError` if the sample's columns do not suit the models. */
  check(sample: Sample, design: Design): void;
  recipes(design: Design): KernelRecipe[];
  estimator(design: Design, runtime: Runtime): Estimator;
  /** Fits the design's one model to the whole sample. */
  estimate(sample: Sample, design: Design): Promise<Estimate | Failure>;
  /** For blocks that an earlier release stored without the kind's details. */
  readonly migration?: (sample: Sample, id: string, design: Design) => Migration;
  /** What a GPU run should be told is not done there. */
  readonly onCpu?: string;
}
