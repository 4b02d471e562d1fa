// Day-by-day values that the report draws and the public results leave out. Arrays run over origins, and NaN is a gap.
import type { Day } from '../data/series.js';
import { QLIKE } from '../evaluate/losses.js';
import type { Forecaster } from '../select/forecasters.js';
import { storedValuesOf, traitsIn } from '../models/catalog.js';
import { hasColumn } from '../models/dataset.js';
import { hasRealizedVariance, percentMeasure } from '../models/realized.js';
import { mixtureCdf, mixtureQuantile } from '../statistics/mixture.js';
import type { Settings } from '../store/plan.js';
import type { ComparisonSet } from './comparison.js';
import type { History } from './history.js';
import type { Predictive } from './predictive.js';
import { dailyLosses, rankByLoss } from './loss-ranking.js';

export interface PathRequest {
  /** The model or strategy whose VaR and probability transforms are wanted. */
  readonly leader: string;
  /** Those whose volatility and loss are wanted. */
  readonly compared: readonly string[];
  /** The strategy whose weights are wanted. */
  readonly strategy?: string;
}

export interface Paths {
  readonly origins: readonly Day[];
  /** On the day after each origin, as is everything realized. Volatilities are in the returns' units. */
  readonly returns: Float64Array;
  readonly realizedVolatility?: Float64Array;
  /** The square root of what realized variance has over bipower variation. */
  readonly jumpVolatility?: Float64Array;
  readonly jumpIntensities: ReadonlyMap<string, Float64Array>;
  /** For each level. */
  readonly quantiles: readonly Float64Array[];
  readonly transforms: Float64Array;
  readonly volatilities: ReadonlyMap<string, Float64Array>;
  /** QLIKE, on the origins that `rank` scores. */
  readonly losses: ReadonlyMap<string, Float64Array>;
  /** For each model that the strategy ever uses. */
  readonly weights: ReadonlyMap<string, Float64Array>;
  /** If the returns are a portfolio's: its assets, and remarks on its weights. */
  readonly portfolio?: { readonly assets: readonly string[]; readonly warnings: readonly string[] };
}

/** Whether every model's variance past tomorrow has a formula, and so costs little at every origin. */
export const hasFormulasAhead = (settings: Settings): boolean =>
  traitsIn(settings).every(({ aheadFrom }) => !aheadFrom);

function weightsOf({ models, nextReturns }: History, strategy: Forecaster | undefined): Paths['weights'] {
  const weights = new Map<string, Float64Array>();
  if (!strategy) return weights;
  const zeros = strategy.variances.map((variance) => (variance > 0 ? 0 : NaN));
  for (const origin of nextReturns.keys()) {
    for (const { model, weight } of strategy.allocation(origin)) {
      const path = weights.get(models[model].id) ?? zeros.slice();
      path[origin] = weight;
      weights.set(models[model].id, path);
    }
  }
  return weights;
}

export function readPaths(predictive: Predictive, comparison: ComparisonSet, request: PathRequest): Paths {
  const { history, terms } = predictive;
  const { sample: series, settings } = history;
  const [returns, { toPercent }] = [predictive.outcomes, history];
  const named = (name: string | undefined): Forecaster | undefined =>
    comparison.forecasters.find(({ id }) => id === name);
  const compared = request.compared.flatMap((id) => named(id) ?? []);

  const leader = named(request.leader);
  const gaps = (): Float64Array => returns.map(() => NaN);
  const [transforms, quantiles] = [gaps(), terms.levels.map(gaps)];
  returns.forEach((outcome, origin) => {
    const mixture = leader ? predictive.mixtureOf(leader, origin) : [];
    if (mixture.length === 0 || Number.isNaN(outcome)) return;
    transforms[origin] = mixtureCdf(mixture, outcome);
    terms.levels.forEach((level, at) => (quantiles[at][origin] = mixtureQuantile(mixture, level)));
  });

  const scored = new Set(rankByLoss(comparison, QLIKE).origins);
  const scoredLosses = (forecaster: Forecaster): Float64Array =>
    dailyLosses(comparison, forecaster, QLIKE.loss).map((loss, origin) => (scored.has(origin) ? loss : NaN));

  const measure = (name: string): Float64Array | undefined =>
    hasRealizedVariance(series) && hasColumn(series, name) ? percentMeasure(series, name) : undefined;
  const [total, smooth] = [measure('rv'), measure('bv') ?? measure('tbv')];
  const nextVolatility = (varianceOn: (row: number) => number): Float64Array =>
    returns.map((_, origin) => Math.sqrt(varianceOn(settings.window + origin)) / toPercent);

  return {
    origins: Array.from(returns, (_, origin) => history.originAt(origin)),
    returns,
    realizedVolatility: total && nextVolatility((row) => total[row]),
    jumpVolatility: total && smooth && nextVolatility((row) => Math.max(total[row] - smooth[row], 0)),
    jumpIntensities: new Map(
      history.models.flatMap(({ id }, model) =>
        storedValuesOf(id, settings).details?.includes('jump_intensity')
          ? [[id, history.stored('jump_intensity')[model]] as const]
          : [],
      ),
    ),
    quantiles,
    transforms,
    volatilities: new Map(compared.map(({ id, scored: variances }) => [id, variances.map(Math.sqrt)])),
    losses: new Map(compared.map((forecaster) => [forecaster.id, scoredLosses(forecaster)])),
    weights: weightsOf(history, named(request.strategy)),
    portfolio: history.view.portfolio,
  };
}
