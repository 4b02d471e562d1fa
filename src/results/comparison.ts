// Who takes part in a comparison, and at what horizon: the options that rank, backtest, forecast and tables share.
import { InputError } from '../errors.js';
import { REALIZATIONS, realizedVariances, type Realization } from '../evaluate/realized.js';
import { rangeOf, type ForecastRange } from '../evaluate/sample.js';
import { nonEmptyList, oneOf, wholeNumber } from '../options.js';
import { modelForecaster, strategyForecaster, type Forecaster, type ScoredForecasts } from '../select/forecasters.js';
import { findStrategy, parseStrategies, usualStrategies } from '../select/strategies.js';
import type { Forecasts } from '../select/model-set.js';
import { traitsIn } from '../models/catalog.js';
import { hasColumn } from '../models/dataset.js';
import { hasRealizedVariance } from '../models/realized.js';
import { LONGEST_HORIZON, MULTISTEPS, type Multistep } from '../models/projection.js';
import { suggestion } from '../suggest.js';
import type { RunStore } from '../store/store.js';
import { criterionNames, type History } from './history.js';

export interface ComparisonOptions {
  /** Show only these models. Strategies still choose among all the models of the run. */
  readonly models?: readonly string[];
  /** Ids such as `aic`, `avg-bic` and `spec-20`, in place of the usual ones. */
  readonly strategies?: readonly string[];
  /** The number of days that a forecast averages over, from 1 (the default) to 100. */
  readonly horizon?: number;
  /** Past tomorrow: the `expected` variance (the default), or the `plain` substitution of each unseen term's mean. */
  readonly multistep?: Multistep;
  /** What a forecast is judged against: the mean of the squared returns (the default), their sample variance, or `rv`. */
  readonly realized?: Realization;
}

export const COMPARISON_OPTIONS: readonly (keyof ComparisonOptions)[] = [
  'models',
  'strategies',
  'horizon',
  'multistep',
  'realized',
];

export interface ComparisonSet {
  readonly forecasters: readonly Forecaster[];
  readonly realized: Float64Array;
  /** The forecasts of all the run's models, as they are scored, and their range at each origin. */
  readonly models: readonly Float64Array[];
  readonly range: ForecastRange;
}

export interface ComparisonPlan {
  readonly horizon: number;
  readonly multistep: Multistep;
  readonly realization: Realization;
  /** For callers that score no forecast themselves: refuses a choice of realization that nothing would use. */
  readonly refuseIdleRealization: () => void;
  /** @param lastOrigin leaves out the outcomes that were unknown there */
  readonly assemble: (history: History, lastOrigin?: number) => ComparisonSet;
}

export const checkHorizon = (horizon: unknown): number => wholeNumber('horizon', horizon, 1, LONGEST_HORIZON);

export const checkMultistep = (multistep: unknown): Multistep => oneOf('multistep', multistep, MULTISTEPS);

export function checkRealization(store: RunStore, realized: unknown, horizon: number): Realization {
  const realization = oneOf('realized', realized ?? 'squares', REALIZATIONS);
  if (realization === 'variance' && horizon === 1)
    throw new InputError('a sample variance needs a horizon of at least 2 days');
  const lacking =
    realization === 'rv' ? store.places.find((index) => !hasRealizedVariance(store.readSeries(index))) : undefined;
  if (lacking !== undefined) {
    const series = store.readSeries(lacking);
    const why = hasColumn(series, 'rv')
      ? 'has it only as a regressor, as the sweep could not take it for a daily variance'
      : 'was swept without it';
    throw new InputError(`nothing can be scored against rv: ${JSON.stringify(series.name)} ${why}`);
  }
  return realization as Realization;
}

export function scoreForecasts(history: History, forecasts: Forecasts, realization: Realization): ScoredForecasts {
  const ofRv = realization === 'rv';
  const sizes = ofRv
    ? history.nextVolatilities().map((volatility) => volatility / history.toPercent)
    : history.nextReturns;
  return {
    forecasts,
    scored: ofRv ? history.ofRealizedVariance(forecasts) : forecasts,
    realized: realizedVariances(sizes, forecasts.horizon, realization),
  };
}

export function checkBenchmark({ forecasters }: ComparisonSet, benchmark: string | undefined): void {
  if (benchmark === undefined || forecasters.some(({ id }) => id === benchmark)) return;
  throw new InputError(
    `the benchmark ${JSON.stringify(benchmark)} is not among the models and strategies that are compared`,
  );
}

/**
 * Checks the options against the run.
 * @param shown `both` fills in all models or the usual strategies, if either list is missing. `named` keeps to
 * the lists, and is all models if there are none.
 */
export function planComparison(
  store: RunStore,
  options: ComparisonOptions,
  shown: 'both' | 'named' = 'both',
): ComparisonPlan {
  const { settings } = store;
  const traits = traitsIn(settings);
  const criteria = criterionNames(traits);
  const horizon = checkHorizon(options.horizon ?? 1);
  const multistep = checkMultistep(options.multistep ?? 'expected');
  const realization = checkRealization(store, options.realized, horizon);
  const named = options.models === undefined ? undefined : nonEmptyList('models', options.models);
  if (options.strategies !== undefined && !Array.isArray(options.strategies))
    throw new InputError('strategies must be a list');
  const others = named?.filter((id) => !settings.models.includes(id)) ?? [];
  if ([...others, ...(options.strategies ?? [])].includes('published'))
    throw new InputError(
      'published is no model or strategy: backtest --published tests the VaRs that were printed, and export --table published lists them',
    );
  const stranger = others.find((id) => typeof id !== 'string' || !findStrategy(id, criteria));
  if (stranger !== undefined)
    throw new InputError(`the run has no model ${JSON.stringify(stranger)}${suggestion(stranger, settings.models)}`);
  const asked = parseStrategies([...others, ...(options.strategies ?? [])], criteria, settings.models.length);
  const models = new Set(named ?? (shown === 'both' || !options.strategies ? settings.models : []));
  const usual = shown === 'both' && !named && !options.strategies;
  const isUsed = (model: number): boolean => models.has(settings.models[model]) || asked.length > 0;
  const short = settings.models.find(
    (_, model) => horizon > 1 && isUsed(model) && traits[model].aheadFrom === 'last origin',
  );
  if (short)
    throw new InputError(
      `past tomorrow, ${short} has a variance only from the last origin, which forecast gives. So the horizon cannot be ${horizon} here`,
    );

  const assemble = (history: History, lastOrigin = history.nextReturns.length - 1): ComparisonSet => {
    const [forecasts] = history.forecasts([horizon], multistep, (model) => isUsed(model) || !traits[model].aheadFrom);
    const match = scoreForecasts(history, forecasts, realization);
    const realized = match.realized.slice().fill(NaN, Math.max(0, lastOrigin + 1 - horizon));
    const ids = usual ? usualStrategies(criteria, models.size, lastOrigin + 1 - horizon) : [];
    const strategies = [...asked, ...parseStrategies(ids, criteria, models.size)];
    const forecasters = [
      ...settings.models.flatMap((id, model) => (models.has(id) ? [modelForecaster(history, match, model)] : [])),
      ...strategies.map((strategy) => strategyForecaster(history, match, strategy)),
    ];
    const { variances } = match.scored;
    const range = rangeOf(variances.length, (model, origin) => variances[model][origin]);
    return { forecasters, realized, models: variances, range };
  };
  const refuseIdleRealization = (): void => {
    if (options.realized === undefined || asked.some(({ usesLosses }) => usesLosses)) return;
    throw new InputError('the option realized has no effect here without a strategy that picks by loss');
  };
  return { horizon, multistep, realization, refuseIdleRealization, assemble };
}

/** Who takes part in a VaR at any horizon. A strategy then mixes the models that it chooses for tomorrow. */
export const planOneDay = (store: RunStore, options: ComparisonOptions, shown?: 'both' | 'named'): ComparisonPlan =>
  planComparison(store, { ...options, horizon: 1 }, shown);
