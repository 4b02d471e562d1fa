// Models and strategies in one form, so that everything after this treats them alike.
import type { Forecasts, ModelSet } from './model-set.js';
import type { Strategy } from './strategies.js';
import type { Allocation, Share, Weighting } from './weights.js';

export interface Forecaster {
  readonly id: string;
  readonly kind: 'model' | 'strategy';
  /** For ties, which a model wins against a strategy. */
  readonly k: number;
  readonly warmUp: number;
  readonly means: Float64Array;
  readonly variances: Float64Array;
  /** Its forecasts of whatever they are scored against. */
  readonly scored: Float64Array;
  readonly allocation: Allocation;
}

/** The models' forecasts at one horizon, and how they are scored. */
export interface ScoredForecasts {
  readonly forecasts: Forecasts;
  /** The same forecasts, unless a model forecasts realized variance differently. */
  readonly scored: Forecasts;
  readonly realized: Float64Array;
}

export function modelForecaster(
  { models }: ModelSet,
  { forecasts, scored }: ScoredForecasts,
  model: number,
): Forecaster {
  const [{ id, k }, means, variances] = [models[model], forecasts.means[model], forecasts.variances[model]];
  const allocation: Allocation = (origin) => (variances[origin] > 0 ? [{ model, weight: 1 }] : []);
  return { id, kind: 'model', k, warmUp: 0, means, variances, scored: scored.variances[model], allocation };
}

/** The weighted mean of the models' values at an origin. NaN if there are no shares. */
export const blend = (shares: readonly Share[], valueOf: (model: number) => number): number =>
  shares.length === 0 ? NaN : shares.reduce((total, { model, weight }) => total + weight * valueOf(model), 0);

/** An average's means and variances at every origin. */
function blendForecasts(
  { models: { length }, averagesDeviations }: ModelSet,
  { horizon, means, variances }: Forecasts,
  weighting: Weighting,
): Pick<Forecaster, 'means' | 'variances'> {
  const [models, weights] = [new Int32Array(length), new Float64Array(length)];
  const blended = { means: means[0].slice().fill(NaN), variances: means[0].slice().fill(NaN) };
  for (let origin = 0; origin < blended.means.length; origin++) {
    const count = weighting(origin, models, weights);
    if (count === 0) continue;
    let mean = 0;
    for (let at = 0; at < count; at++) mean += weights[at] * means[models[at]][origin];
    let total = 0;
    for (let at = 0; at < count; at++) {
      const variance = variances[models[at]][origin];
      // Tomorrow's variance is that of the mixture, which adds the spread of the means.
      const spread = horizon > 1 ? 0 : means[models[at]][origin] - mean;
      total += weights[at] * (averagesDeviations ? Math.sqrt(variance) : variance + spread * spread);
    }
    blended.means[origin] = mean;
    blended.variances[origin] = count === 1 ? variances[models[0]][origin] : averagesDeviations ? total ** 2 : total;
  }
  return blended;
}

export function strategyForecaster(modelSet: ModelSet, atHorizon: ScoredForecasts, strategy: Strategy): Forecaster {
  const { forecasts, realized } = atHorizon;
  const weighting = strategy.allocate(modelSet, atHorizon.scored, realized);
  const { means, variances } = blendForecasts(modelSet, forecasts, weighting);
  const scored =
    atHorizon.scored === forecasts ? variances : blendForecasts(modelSet, atHorizon.scored, weighting).variances;
  const [models, weights] = [new Int32Array(modelSet.models.length), new Float64Array(modelSet.models.length)];
  const allocation: Allocation = (origin) => {
    const shares: Share[] = [];
    for (let at = 0, count = weighting(origin, models, weights); at < count; at++)
      shares.push({ model: models[at], weight: weights[at] });
    return shares;
  };
  const warmUp = strategy.warmUp(forecasts.horizon);
  return {
    id: strategy.id,
    kind: 'strategy',
    k: Number.MAX_SAFE_INTEGER,
    warmUp,
    means,
    variances,
    scored,
    allocation,
  };
}

export interface Usage {
  /** The mean weight of each model and family that is used, largest first. For a pick, it is the share of days. */
  readonly models: Record<string, number>;
  readonly families: Record<string, number>;
}

export function usageOf({ models }: ModelSet, { allocation, variances }: Forecaster, origins: Int32Array): Usage {
  const totals = new Float64Array(models.length);
  const used = origins.filter((origin) => variances[origin] > 0).length;
  for (const origin of origins) for (const { model, weight } of allocation(origin)) totals[model] += weight;
  const by = (key: 'id' | 'family'): Record<string, number> => {
    const sums = new Map<string, number>();
    totals.forEach(
      (total, model) => total > 0 && sums.set(models[model][key], (sums.get(models[model][key]) ?? 0) + total),
    );
    const shares = [...sums].map(([name, total]) => [name, total / used] as const);
    return Object.fromEntries(shares.sort((left, right) => right[1] - left[1]));
  };
  return { models: by('id'), families: by('family') };
}
