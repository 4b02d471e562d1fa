// Weights for averages of models. A model without a forecast has none.
import { sum } from '../statistics/sums.js';
import { inTieOrder, type Forecasts, type Panel } from './panel.js';

export interface Share {
  readonly model: number;
  readonly weight: number;
}

/** The models that are used at an origin. Their weights sum to one, and there are none if nothing can be said. */
export type Allocation = (origin: number) => Share[];

function availableAt({ models }: Panel, { variances }: Forecasts, criteria = variances): (origin: number) => number[] {
  const order = inTieOrder(models);
  return (origin) => order.filter((model) => variances[model][origin] > 0 && !Number.isNaN(criteria[model][origin]));
}

const equally = (models: readonly number[]): Share[] => models.map((model) => ({ model, weight: 1 / models.length }));

export function equalWeights(panel: Panel, forecasts: Forecasts): Allocation {
  const available = availableAt(panel, forecasts);
  return (origin) => equally(available(origin));
}

/** Equal weights on the `count` best, or on all if there are no more. */
export function thickWeights(
  panel: Panel,
  forecasts: Forecasts,
  criteria: readonly Float64Array[],
  count: number,
): Allocation {
  const available = availableAt(panel, forecasts, criteria);
  return (origin) =>
    equally(
      available(origin)
        .sort((left, right) => criteria[left][origin] - criteria[right][origin])
        .slice(0, count),
    );
}

/** In proportion to `exp(−criterion/2)`. */
export function criterionWeights(panel: Panel, forecasts: Forecasts, criteria: readonly Float64Array[]): Allocation {
  const available = availableAt(panel, forecasts, criteria);
  return (origin) => {
    const models = available(origin);
    const lowest = models.reduce((least, model) => Math.min(least, criteria[model][origin]), Infinity);
    const parts = models.map((model) => Math.exp((lowest - criteria[model][origin]) / 2));
    const total = sum(parts);
    return models.map((model, at) => ({ model, weight: parts[at] / total })).filter(({ weight }) => weight > 0);
  };
}
