// Who takes part in a comparison, and at what horizon: the options that rank, backtest, forecast and tables share.
import { InputError } from '../errors.js';
import { REALIZATIONS, realizedVariances, type Realization } from '../evaluate/realized.js';
import { nonEmptyList, oneOf, wholeNumber } from '../options.js';
import { modelContender, strategyContender, type Contender } from '../select/contenders.js';
import { findStrategy, parseStrategies, usualStrategies } from '../select/strategies.js';
import type { RunStore } from '../sweep/store/store.js';
import { CRITERION_NAMES, type History } from './history.js';
import { LONGEST_HORIZON } from './projection.js';

export interface FieldOptions {
  /** Show only these models. Strategies still choose among all the models of the run. */
  readonly models?: readonly string[];
  /** Ids such as `aic`, `avg-bic` and `spec-20`, in place of the usual ones. */
  readonly strategies?: readonly string[];
  /** The number of days that a forecast averages over, from 1 (the default) to 100. */
  readonly horizon?: number;
  /** What a forecast is judged against: the mean of the squared returns (the default), or their sample variance. */
  readonly realized?: Realization;
}

export const FIELD_OPTIONS: readonly (keyof FieldOptions)[] = ['models', 'strategies', 'horizon', 'realized'];

export interface Field {
  readonly contenders: readonly Contender[];
  readonly realized: Float64Array;
}

export interface FieldPlan {
  readonly horizon: number;
  readonly realization: Realization;
  readonly assemble: (history: History) => Field;
}

export const checkHorizon = (horizon: unknown): number => wholeNumber('horizon', horizon, 1, LONGEST_HORIZON);

export function checkRealization(realized: unknown, horizon: number): Realization {
  const realization = oneOf('realized', realized ?? 'squares', REALIZATIONS);
  if (realization === 'variance' && horizon === 1)
    throw new InputError('a sample variance needs a horizon of at least 2 days');
  return realization as Realization;
}

export function checkOneDay({ horizon }: FieldPlan): void {
  if (horizon > 1)
    throw new InputError(`VaR and expected shortfall are for one day, so the horizon cannot be ${horizon}`);
}

/**
 * Checks the options against the run.
 * @param shown `both` fills in all models or the usual strategies, if either list is missing. `named` keeps to
 * the lists, and is all models if there are none.
 */
export function planField({ settings }: RunStore, options: FieldOptions, shown: 'both' | 'named' = 'both'): FieldPlan {
  const horizon = checkHorizon(options.horizon ?? 1);
  const realization = checkRealization(options.realized, horizon);
  const named = options.models === undefined ? undefined : nonEmptyList('models', options.models);
  if (options.strategies !== undefined && !Array.isArray(options.strategies))
    throw new InputError('strategies must be a list');
  const others = named?.filter((id) => !settings.models.includes(id)) ?? [];
  const stranger = others.find((id) => typeof id !== 'string' || !findStrategy(id, CRITERION_NAMES));
  if (stranger !== undefined) throw new InputError(`the run has no model ${JSON.stringify(stranger)}`);
  const asked = parseStrategies([...others, ...(options.strategies ?? [])], CRITERION_NAMES, settings.models.length);
  const models = new Set(named ?? (shown === 'both' || asked.length === 0 ? settings.models : []));

  const assemble = (history: History): Field => {
    const [forecasts] = history.forecasts([horizon]);
    const realized = realizedVariances(history.nextReturns, horizon, realization);
    const usual = shown === 'both' && !named && !options.strategies;
    const ids = usual ? usualStrategies(CRITERION_NAMES, models.size, realized.length - horizon) : [];
    const strategies = [...asked, ...parseStrategies(ids, CRITERION_NAMES, models.size)];
    const contenders = [
      ...settings.models.flatMap((id, model) => (models.has(id) ? [modelContender(history, forecasts, model)] : [])),
      ...strategies.map((strategy) => strategyContender(history, forecasts, realized, strategy)),
    ];
    return { contenders, realized };
  };
  return { horizon, realization, assemble };
}
