// Models and strategies in one form, so that everything after this treats them alike.
import type { Component } from '../statistics/mixture.js';
import type { Forecasts, Panel } from './panel.js';
import type { Strategy } from './strategies.js';
import type { Allocation } from './weights.js';

export interface Contender {
  readonly id: string;
  readonly kind: 'model' | 'strategy';
  /** For ties, which a model wins against a strategy. */
  readonly k: number;
  readonly warmUp: number;
  readonly means: Float64Array;
  readonly variances: Float64Array;
  readonly allocation: Allocation;
}

export function modelContender({ models }: Panel, forecasts: Forecasts, model: number): Contender {
  const [{ id, k }, means, variances] = [models[model], forecasts.means[model], forecasts.variances[model]];
  return {
    id,
    kind: 'model',
    k,
    warmUp: 0,
    means,
    variances,
    allocation: (origin) => (variances[origin] > 0 ? [{ model, weight: 1 }] : []),
  };
}

export function strategyContender(
  panel: Panel,
  forecasts: Forecasts,
  realized: Float64Array,
  strategy: Strategy,
): Contender {
  const allocation = strategy.allocate(panel, forecasts, realized);
  const [means, variances] = [realized.map(() => NaN), realized.map(() => NaN)];
  for (let origin = 0; origin < realized.length; origin++) {
    const shares = allocation(origin);
    if (shares.length === 0) continue;
    let [mean, variance] = [0, 0];
    for (const { model, weight } of shares) mean += weight * forecasts.means[model][origin];
    for (const { model, weight } of shares) {
      // Tomorrow's variance is that of the mixture, which adds the spread of the means.
      const spread = forecasts.horizon === 1 ? (forecasts.means[model][origin] - mean) ** 2 : 0;
      variance += weight * (forecasts.variances[model][origin] + spread);
    }
    [means[origin], variances[origin]] = [mean, variance];
  }
  const warmUp = strategy.warmUp(forecasts.horizon);
  return { id: strategy.id, kind: 'strategy', k: Number.MAX_SAFE_INTEGER, warmUp, means, variances, allocation };
}

/** The law of tomorrow's return, as a mixture. It is empty where there is no forecast. */
export const mixtureAt = ({ tomorrow, lawOf }: Panel, { allocation }: Contender, origin: number): Component[] =>
  allocation(origin).map(({ model, weight }) => ({
    weight,
    mean: tomorrow.means[model][origin],
    deviation: Math.sqrt(tomorrow.variances[model][origin]),
    law: lawOf(model, origin),
  }));

export interface Usage {
  /** The mean weight of each model and family that is used, largest first. For a pick, it is the share of days. */
  readonly models: Record<string, number>;
  readonly families: Record<string, number>;
}

export function usageOf({ models }: Panel, { allocation }: Contender, origins: Int32Array): Usage {
  const totals = new Float64Array(models.length);
  for (const origin of origins) for (const { model, weight } of allocation(origin)) totals[model] += weight;
  const by = (key: 'id' | 'family'): Record<string, number> => {
    const sums = new Map<string, number>();
    totals.forEach(
      (total, model) => total > 0 && sums.set(models[model][key], (sums.get(models[model][key]) ?? 0) + total),
    );
    const shares = [...sums].map(([name, total]) => [name, total / origins.length] as const);
    return Object.fromEntries(shares.sort((left, right) => right[1] - left[1]));
  };
  return { models: by('id'), families: by('family') };
}
