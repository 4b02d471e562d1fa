// Models on the same window offer each other their maxima. This also keeps a model from losing to one nested in it.
import type { Model } from '../../kernels/model.js';
import type { Climb } from './climb.js';
import type { Problem } from './problem.js';
import { largestDifference, zeros } from './vectors.js';

/** A model that differs from another by one step, so that its maxima are good starts for that one. */
export interface Neighbour {
  /** Its position in the list of models. */
  readonly index: number;
  /** Whether the other model equals it when some coefficients are zero. */
  readonly nested: boolean;
  /** For each of its parameters, the other model's parameter that takes over its value, or −1. */
  readonly heirs: readonly number[];
}

export interface Candidate {
  readonly model: Model;
  readonly neighbours: readonly Neighbour[];
  /** Whether a neighbour has the same kinds of maximum and passes them on, so that it needs no fixed starts. */
  readonly follows: boolean;
}

/** A start this near to a known point would find nothing new. */
const KNOWN_WITHIN = 0.05;

function isKnown(start: readonly number[], { maxima, climbs }: Problem): boolean {
  for (const { position } of maxima) if (largestDifference(position, start) < KNOWN_WITHIN) return true;
  for (const { parameters } of climbs) if (largestDifference(parameters, start) < KNOWN_WITHIN) return true;
  return false;
}

function offer(giver: Problem, { heirs }: Neighbour, taker: Problem, beaten: boolean): void {
  for (const maximum of giver.maxima) {
    const forced = beaten && maximum === giver.maxima[0];
    if (!forced && !isNews(maximum)) continue;
    const start = taker.terrain.scratch[0].fill(0);
    for (let index = 0; index < heirs.length; index++)
      if (heirs[index] >= 0) start[heirs[index]] += maximum.position[index];
    if (forced || !isKnown(start, taker)) taker.begin(start);
  }
}

/** An inherited maximum was offered on the window where it was found. */
const isNews = ({ unshared, source }: Climb): boolean => unshared && source !== 'inherited';

/** Begins a climb from each maximum that is news to a neighbour, or that it ought to reach. False if there is none. */
export function exchange(candidates: readonly Candidate[], problems: readonly Problem[]): boolean {
  // Gathered first, so that each model's maxima are visited once and not once for each neighbour.
  const [heights, unsharedHeights, news] = [zeros(problems.length), zeros(problems.length), zeros(problems.length)];
  for (let index = 0; index < problems.length; index++) {
    const { maxima } = problems[index];
    heights[index] = maxima.length > 0 ? maxima[0].height : -Infinity;
    unsharedHeights[index] = maxima.length > 0 && maxima[0].unshared ? heights[index] : -Infinity;
    if (maxima.some(isNews)) news[index] = 1;
  }
  let any = false;
  for (let index = 0; index < problems.length; index++) {
    for (const neighbour of candidates[index].neighbours) {
      const beaten = neighbour.nested && unsharedHeights[neighbour.index] > heights[index] + 1e-3;
      if (!beaten && news[neighbour.index] === 0) continue;
      offer(problems[neighbour.index], neighbour, problems[index], beaten);
      any ||= problems[index].climbs.length > 0;
    }
  }
  for (const { maxima } of problems) for (const maximum of maxima) maximum.unshared = false;
  return any;
}

/** Neighbours among models whose parameters are matched by name. @param pairs each a model and one nested in it */
export function linkByName(
  models: readonly Model[],
  pairs: readonly (readonly [larger: number, smaller: number])[],
): Neighbour[][] {
  const names = models.map(({ recursion }) => recursion.parameters.map(({ name }) => name));
  const neighbours = models.map((): Neighbour[] => []);
  const link = (taker: number, index: number, nested: boolean): number =>
    neighbours[taker].push({ index, nested, heirs: names[index].map((name) => names[taker].indexOf(name)) });
  for (const [larger, smaller] of pairs) {
    link(larger, smaller, true);
    link(smaller, larger, false);
  }
  return neighbours;
}
