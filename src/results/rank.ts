// The library's `rank`: models and strategies in order of their out-of-sample loss, and which cannot be told apart.
import type { Day } from '../data/series.js';
import { InputError } from '../errors.js';
import { correlatedGammaRatio, dieboldMariano } from '../evaluate/comparison.js';
import { defaultBlockLength, modelConfidenceSet } from '../evaluate/confidence-set.js';
import { AVERAGES, CRITERIA, gather, QLIKE, type Criterion, type LossName } from '../evaluate/losses.js';
import type { Realization } from '../evaluate/realized.js';
import type { TestResult } from '../evaluate/result.js';
import { checkOptionNames, fraction, wholeNumber } from '../options.js';
import { usageOf, type Forecaster, type Usage } from '../select/forecasters.js';
import { standardizedErrors } from '../select/model-set.js';
import type { DistributionOptions } from '../models/view.js';
import { acrossSeries, type Overall } from './across.js';
import {
  checkBenchmark,
  COMPARISON_OPTIONS,
  planComparison,
  type ComparisonSet,
  type ComparisonOptions,
} from './comparison.js';
import { mapWithEndings, type Ending } from './ended.js';
import type { History } from './history.js';
import { checkDistributionOptions } from './distribution-options.js';
import type { Multistep } from '../models/projection.js';
import type { RunStore } from '../store/store.js';
import { OPEN_OPTIONS, storeOf, type OpenOptions, type Run } from './run.js';
import { withStoredPosition } from './stored-position.js';
import { leaderAt, orNull, score, rankByLoss } from './loss-ranking.js';

export interface RankOptions extends ComparisonOptions, Pick<DistributionOptions, 'dist' | 'weights'>, OpenOptions {
  /** `qlike` (the default), or one of the paper's twenty, such as `mean-le-var` or `median-haae-dev`. */
  readonly criterion?: string;
  /** The model or strategy that each is tested against. Default: the leader. */
  readonly benchmark?: string;
  /** Of the Model Confidence Set. Default 0.9. */
  readonly confidence?: number;
  /** Of its bootstrap. Defaults: 2,000 replications, seed 1, and blocks that grow with the sample and the horizon. */
  readonly replications?: number;
  readonly blockLength?: number;
  readonly seed?: number;
}

export interface Ranked {
  readonly rank: number;
  readonly model: string;
  readonly kind: 'model' | 'strategy';
  /** The value of the chosen criterion. */
  readonly loss: number;
  /** Every criterion, on the same origins. */
  readonly criteria: Record<string, number | null>;
  readonly mcsPValue: number;
  readonly inConfidenceSet: boolean;
  /** The scored days without a forecast from it. Each is charged the worst loss of any forecast that could stand in. */
  readonly missingDays: number;
  /** Against the benchmark, on the daily losses. */
  readonly dieboldMariano: TestResult | null;
  /** At horizon 1, on the standardized errors. It is no test of real models: it rejects most pairs of equally good ones. */
  readonly gammaRatio: TestResult | null;
  /** For a strategy. */
  readonly usage?: Usage;
}

export interface SeriesRanking extends Ending {
  readonly series: string;
  /** The origins that are scored. */
  readonly days: number;
  /** The origins that are left out because no model has a forecast from them. */
  readonly uncoveredDays: number;
  readonly firstOrigin: Day | null;
  readonly lastOrigin: Day | null;
  /** How many of them have a realized variance of zero, and so are left out of the logarithmic error. */
  readonly zeroRealizations: number;
  /** The first that has a forecast from the last origin. */
  readonly leader: string | null;
  readonly benchmark: string | null;
  readonly blockLength: number;
  /** Best first. */
  readonly ranking: readonly Ranked[];
  readonly unranked: readonly { readonly model: string; readonly reason: string }[];
}

export interface Ranking {
  readonly criterion: string;
  readonly horizon: number;
  readonly multistep: Multistep;
  readonly realized: Realization;
  readonly confidence: number;
  readonly replications: number;
  readonly seed: number;
  readonly series: readonly SeriesRanking[];
  /** If there are several series. */
  readonly overall?: readonly Overall[];
}

function findCriterion(name: string = QLIKE.id): Criterion {
  const criterion = CRITERIA.find(({ id }) => id === name || id === `mean-${name}`);
  if (criterion) return criterion;
  throw new InputError(
    `unknown criterion ${JSON.stringify(name)}: give qlike, or join mean or median, one of se, ae, hase, haae and le, and var or dev, as in mean-le-var`,
  );
}

/** A loss's mean and median share its daily values. */
function criteriaOf(comparison: ComparisonSet, forecaster: Forecaster, origins: Int32Array): Ranked['criteria'] {
  const known = new Map<LossName, Float64Array>();
  const valueOf = (criterion: Criterion): number => {
    const shared = known.get(criterion.loss);
    if (shared) return AVERAGES[criterion.average](shared);
    const { losses, value } = score(comparison, forecaster, origins, criterion);
    known.set(criterion.loss, losses);
    return value;
  };
  return Object.fromEntries(CRITERIA.map((criterion) => [criterion.id, orNull(valueOf(criterion))]));
}

type Method = Omit<Ranking, 'series'> & Pick<RankOptions, 'benchmark' | 'blockLength'>;

function rankSeries(history: History, comparison: ComparisonSet, method: Method): SeriesRanking {
  const { horizon, replications, seed } = method;
  const lossRanking = rankByLoss(comparison, findCriterion(method.criterion));
  const { origins, ranked, unranked } = lossRanking;
  const benchmark = ranked.find(({ forecaster }) => forecaster.id === (method.benchmark ?? forecaster.id));
  checkBenchmark(comparison, method.benchmark);
  if (method.blockLength !== undefined && method.blockLength > Math.max(1, origins.length / 2)) {
    throw new InputError(
      `a bootstrap block of ${method.blockLength} days is over half of the ${origins.length} that are scored`,
    );
  }
  const blockLength = method.blockLength ?? defaultBlockLength(origins.length, horizon);
  const pValues = modelConfidenceSet(
    ranked.map(({ losses }) => losses),
    { replications, blockLength, seed, horizon },
  );
  const ratioOf = (own: Forecaster, rival: Forecaster): TestResult | null => {
    if (horizon > 1 || method.realized === 'rv') return null;
    const shared = origins.filter((origin) => own.variances[origin] > 0 && rival.variances[origin] > 0);
    const [first, second] = [own, rival].map(({ means, variances }) =>
      gather(standardizedErrors(history.nextReturns, means, variances), shared),
    );
    return correlatedGammaRatio(first, second);
  };

  const ranking = ranked.map(({ forecaster, losses, value, gaps }, index): Ranked => {
    const rival = benchmark?.forecaster === forecaster ? undefined : benchmark;
    return {
      rank: index + 1,
      model: forecaster.id,
      kind: forecaster.kind,
      loss: value,
      criteria: criteriaOf(comparison, forecaster, origins),
      mcsPValue: pValues[index],
      // The margin keeps a p-value of exactly 0.1 in the 90% set, however 1 − 0.9 is rounded.
      inConfidenceSet: pValues[index] >= 1 - method.confidence - 1e-12,
      missingDays: gaps,
      dieboldMariano: rival ? dieboldMariano(losses, rival.losses, horizon) : null,
      gammaRatio: rival ? ratioOf(forecaster, rival.forecaster) : null,
      ...(forecaster.kind === 'strategy' && { usage: usageOf(history, forecaster, origins) }),
    };
  });
  const [firstOrigin, lastOrigin] = [origins.at(0), origins.at(-1)].map((origin) =>
    origin === undefined ? null : history.originAt(origin),
  );
  return {
    series: history.series,
    days: origins.length,
    uncoveredDays: lossRanking.uncovered,
    firstOrigin,
    lastOrigin,
    zeroRealizations: origins.filter((origin) => comparison.realized[origin] === 0).length,
    leader: leaderAt(lossRanking, history.nextReturns.length - 1)?.id ?? null,
    benchmark: benchmark?.forecaster.id ?? null,
    blockLength,
    ranking,
    unranked: unranked.map(({ forecaster, reason }) => ({ model: forecaster.id, reason })),
  };
}

const MOST_REPLICATIONS = 100_000;

/** Checks the options, and gives what ranks one series. */
export function planRanking(
  store: RunStore,
  options: RankOptions,
): { settings: Omit<Ranking, 'series'>; of: (history: History, comparison?: ComparisonSet) => SeriesRanking } {
  const { horizon, multistep, realization, assemble } = planComparison(store, options);
  const settings = {
    criterion: findCriterion(options.criterion).id,
    horizon,
    multistep,
    realized: realization,
    confidence: fraction('confidence', options.confidence ?? 0.9),
    replications: wholeNumber('replications', options.replications ?? 2000, 100, MOST_REPLICATIONS),
    seed: wholeNumber('seed', options.seed ?? 1, 0, 2 ** 31 - 1),
  };
  const blockLength =
    options.blockLength === undefined ? undefined : wholeNumber('the block length', options.blockLength, 1, 1e6);
  const method = { ...settings, blockLength, benchmark: options.benchmark };
  return { settings, of: (history, comparison = assemble(history)) => rankSeries(history, comparison, method) };
}

/** Ranks a run's models and strategies by their forecasts. Nothing is fitted again. */
export function rank(run: Run | string, options: RankOptions = {}): Ranking {
  checkOptionNames(options, [
    ...OPEN_OPTIONS,
    ...COMPARISON_OPTIONS,
    'criterion',
    'benchmark',
    'confidence',
    'replications',
    'blockLength',
    'seed',
    'dist',
    'weights',
  ]);
  const store = storeOf(run, options);
  const { settings, of } = planRanking(store, options);
  const series = mapWithEndings(
    store,
    (history) => of(history),
    checkDistributionOptions(store.settings, withStoredPosition(store, options)),
  );
  return { ...settings, series, ...(series.length > 1 && { overall: acrossSeries(series) }) };
}
