// A model in a search, with the neighbours that offer it their maxima.
import type { Model } from '../../kernels/model.js';
import type { Dataset, Point } from '../backends/backend.js';

/** A model that differs from another by one step, so that its maxima are good starts for that one. */
export interface Neighbour {
  /** Its position in the list of models. */
  readonly index: number;
  /** Whether the other model equals it when some coefficients are zero. */
  readonly nested: boolean;
  /** For each of its parameters, the other model's parameter that takes over its value, or −1. */
  readonly parameterMap: readonly number[];
}

/** For a model with too many maxima to find by chance: a search of one part of it at a time, given the others. */
export interface ConditionalSearch {
  /** A start, with each part at its highest maximum. */
  improve(dataset: Dataset, start: Point): number[];
  /** Points that differ from a maximum in some parts, and may lead higher. */
  startsFrom(dataset: Dataset, maximum: Point): number[][];
}

export interface Candidate {
  readonly model: Model;
  readonly neighbours: readonly Neighbour[];
  /** Whether a neighbour has the same kinds of maximum and passes them on, so that it needs no fixed starts. */
  readonly follows: boolean;
  /**
   * Names the models that differ only in their orders or regressors. Of these, one is any other whose parameters it has
   * by name, once its further ones are zero.
   */
  readonly nesting?: string;
  readonly conditional?: ConditionalSearch;
}

/** Neighbours among models whose parameters are matched by name. @param pairs each a model and one nested in it */
export function linkByName(
  models: readonly Model[],
  pairs: readonly (readonly [larger: number, smaller: number])[],
): Neighbour[][] {
  const names = models.map(({ recursion }) => recursion.parameters.map(({ name }) => name));
  const neighbours = models.map((): Neighbour[] => []);
  const link = (target: number, index: number, nested: boolean): number =>
    neighbours[target].push({ index, nested, parameterMap: names[index].map((name) => names[target].indexOf(name)) });
  for (const [larger, smaller] of pairs) {
    link(larger, smaller, true);
    link(smaller, larger, false);
  }
  return neighbours;
}
