// What each kind of model provides, so that nothing outside this folder asks which kind a model is.
import type { Model } from '../../kernels/model.js';
import type { Dataset, GpuAccess, Point } from '../backends/backend.js';
import type { Meter } from '../backends/meter.js';
import type { Kernels } from '../backends/kernel.js';
import type { Series } from '../data/series.js';
import type { FitStatus } from '../fit/status.js';
import type { Distribution } from '../statistics/distributions.js';
import type { Design, PluginScope, Refit, Sample } from './design.js';
import type { Estimate, Failure } from './estimate.js';
import type { Adaptation, PreparationRequest, SampleForm } from './preparation.js';
import type { Projector, ProjectorTools } from './projection.js';
import type { DistributionOptions, StoredForecasts, View, WeightsOption } from './view.js';

export interface Traits {
  readonly family: string;
  /** What its likelihood is of. Information criteria compare only models with the same target. */
  readonly target: 'returns' | 'realized volatility' | 'realized variance' | 'range' | 'assets';
  /** The columns that it needs beside the returns. */
  readonly needs: readonly string[];
  /**
   * Where its variance past tomorrow has no formula, it is a mean over simulated paths. Those may be so costly that only
   * the last origin has them.
   */
  readonly aheadFrom?: 'paths' | 'last origin';
  /** What its VaR comes from unless another tail is chosen, if that is not its distribution. */
  readonly ownTail?: 'fhs';
  /** Whether its stored likelihood takes in each day between refits. */
  readonly hasDailyLikelihood?: boolean;
  /** Whether its filter has a start-up that can be chosen. */
  readonly hasStartUp?: boolean;
  /** The options that change its distribution, each with its values if they can be listed. */
  readonly options?: Readonly<Partial<Record<keyof DistributionOptions, readonly string[] | 'any'>>>;
  /** The days at the start of a window that are not observations of its likelihood. */
  readonly droppedDays: number;
  /** Those that have no standardized residual. */
  readonly daysWithoutResiduals?: number;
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

export interface DayResult {
  status: Exclude<FitStatus, 'failed'>;
  loglik: number;
  mean: number;
  variance: number;
  /** The parameters and then the details. */
  readonly values: number[];
  /** Why the forecast may not be used. On the day of the refit, that fails the fit. */
  fault: string | undefined;
  /** What casts doubt on the fit, though it is sound. */
  warning?: string;
}

/** Models are known by their place in the estimator's own list. */
export interface Recorder {
  fail(refit: Refit, model: number, reason: string): void;
  /** The outcome is copied, so it may be reused. @param day counted from the refit's own origin */
  record(refit: Refit, model: number, day: number, outcome: DayResult): void;
  /** For a model with too many parameters to give each a column. */
  list(refit: Refit, model: number, estimates: ReadonlyMap<string, number>): void;
  /** A device has had a part in this fit. */
  markOnDevice(refit: Refit, model: number): void;
  /** So many more refits of all the estimator's models are done. */
  advance(refits: number): void;
}

export interface Estimator {
  /** No result may depend on another block, or on a later refit. The same sample comes as the same object. */
  fit(sample: Sample, blocks: readonly (readonly Refit[])[], recorder: Recorder): Promise<void>;
}

export interface Runtime {
  readonly kernels: Kernels;
  readonly gpu?: GpuAccess;
  /** If given, the CPU's kernels add their work to it. */
  readonly meter?: Meter;
  /** Hears of each maximum that a search on the kernels ends at, as a point of the model whose shader it shares. */
  readonly onMaximum?: (id: string, model: Model, dataset: Dataset, point: Point) => void;
  /** Awaited many times a second, to let a thread that has other duties see to them. */
  readonly pause?: () => Promise<void>;
}

/** A model that runs on the kernels, with the names of the data's columns after the first. */
export interface KernelRecipe {
  readonly id: string;
  readonly columns: readonly string[];
  readonly build: () => Model;
  /**
   * A model of the design that is this one when some of its parameters are zero, and costs little more. A sweep runs
   * both on that one's kernel, whose lanes they fill together.
   */
  readonly sweptAs?: string;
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
  traits(id: string, scope: PluginScope): Traits;
  storedValues(id: string, design: Design): StoredValues;
  inStandardOrder(design: Pick<Design, 'models' | 'plugins'>): string[];

  /** Without one, each series is a sample of its own. */
  readonly sampleForm?: SampleForm;
  /** The user's own columns among the design's `regressors`. */
  regressorColumns?(design: Pick<Design, 'regressors'>): string[];
  /** The models that the data must serve before `adapt` sees it, if those are not all. */
  essentialModels?(request: PreparationRequest): readonly string[] | undefined;
  /** Why a series cannot serve a model though it has its columns, if it cannot. */
  findUnfitness?(series: Series, id: string): string | undefined;
  adapt?(samples: readonly Sample[], request: PreparationRequest): Adaptation;
  /** Why its exact models take no starts. */
  readonly whyNoStarts?: string;
  /** Throws an `InputError` if the sample's columns do not suit the models. */
  check(sample: Sample, design: Design): void;

  /** How many refits make a block, if not the usual number. It is part of the run format. */
  readonly refitsPerBlock?: number;
  /** Whether one block is enough work for a thread. */
  readonly isCostly?: boolean;
  /** Whether its estimates are too many for a column each, and are stored as a list. */
  readonly listsEstimates?: boolean;
  recipes(design: Design): KernelRecipe[];
  estimator(design: Design, runtime: Runtime): Estimator;
  /** Fits the design's one model to the whole sample. Text says why that is not done. */
  readonly estimate: ((sample: Sample, design: Design) => Promise<Estimate | Failure>) | string;

  projector(sample: Sample, design: Design, tools: ProjectorTools): Projector;
  /** Without one, the returns are the sample's and the variances are those stored. */
  view?(sample: Sample, design: Design, stored: StoredForecasts, weights: WeightsOption | undefined): View;
  /** For blocks that an earlier release stored without the kind's details. */
  readonly migration?: (sample: Sample, id: string, design: Design) => Migration;
  /** What a GPU run should be told is not done there. */
  readonly onCpu?: string;
}
