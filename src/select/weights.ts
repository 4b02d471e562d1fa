// Weights for averages of models. A model without a forecast has none.
// Every sweep ends by weighing all its models at every origin, so these fill one buffer and allocate nothing.
import { inTieOrder, type Forecasts, type ModelSet } from './model-set.js';

export interface Share {
  readonly model: number;
  readonly weight: number;
}

/** The models that are used at an origin. Their weights sum to one, and there are none if nothing can be said. */
export type Allocation = (origin: number) => Share[];

/** The same, written into the start of two arrays. It says how many there are. */
export type Weighting = (origin: number, models: Int32Array, weights: Float64Array) => number;

function availableAt(
  modelSet: ModelSet,
  { variances }: Forecasts,
  criteria = variances,
): (origin: number, models: Int32Array) => number {
  const order = inTieOrder(modelSet.models);
  return (origin, models) => {
    let count = 0;
    for (let at = 0; at < order.length; at++) {
      const model = order[at];
      if (variances[model][origin] > 0 && !Number.isNaN(criteria[model][origin])) models[count++] = model;
    }
    return count;
  };
}

function equally(weights: Float64Array, count: number): number {
  weights.fill(1 / count, 0, count);
  return count;
}

export function equalWeights(modelSet: ModelSet, forecasts: Forecasts): Weighting {
  const available = availableAt(modelSet, forecasts);
  return (origin, models, weights) => equally(weights, available(origin, models));
}

/** Equal weights on the `most` best, or on all if there are no more. */
export function thickWeights(
  modelSet: ModelSet,
  forecasts: Forecasts,
  criteria: readonly Float64Array[],
  most: number,
): Weighting {
  const available = availableAt(modelSet, forecasts, criteria);
  return (origin, models, weights) => {
    const count = available(origin, models);
    // An insertion sort that keeps only the best, with their criteria in the place of the weights.
    for (let next = 0; next < count; next++) {
      const model = models[next];
      const criterion = criteria[model][origin];
      let at = Math.min(next, most);
      for (; at > 0 && criterion < weights[at - 1]; at--) {
        models[at] = models[at - 1];
        weights[at] = weights[at - 1];
      }
      models[at] = model;
      weights[at] = criterion;
    }
    return equally(weights, Math.min(count, most));
  };
}

/** In proportion to `exp(−criterion/2)`. */
export function criterionWeights(
  modelSet: ModelSet,
  forecasts: Forecasts,
  criteria: readonly Float64Array[],
): Weighting {
  const available = availableAt(modelSet, forecasts, criteria);
  return (origin, models, weights) => {
    const count = available(origin, models);
    let lowest = Infinity;
    for (let at = 0; at < count; at++) lowest = Math.min(lowest, (weights[at] = criteria[models[at]][origin]));
    let total = 0;
    for (let at = 0; at < count; at++) total += weights[at] = Math.exp((lowest - weights[at]) / 2);
    let kept = 0;
    for (let at = 0; at < count; at++) {
      models[kept] = models[at];
      if ((weights[kept] = weights[at] / total) > 0) kept++;
    }
    return kept;
  };
}
