// Models on the same window offer each other their maxima. This also keeps a model from losing to one nested in it.
import type { Model } from '../../kernels/model.js';
import type { Problem } from './problem.js';
import { largestDifference } from './vectors.js';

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

function offer(giver: Problem, { nested, heirs }: Neighbour, taker: Problem): void {
  const best = taker.maxima.length > 0 ? taker.maxima[0].height : -Infinity;
  for (const maximum of giver.maxima) {
    if (!maximum.unshared) continue;
    const beaten = nested && maximum === giver.maxima[0] && maximum.height > best + 1e-3;
    // An inherited maximum was offered on the window where it was found.
    if (!beaten && maximum.source === 'inherited') continue;
    const start = taker.terrain.scratch[0].fill(0);
    for (let index = 0; index < heirs.length; index++)
      if (heirs[index] >= 0) start[heirs[index]] += maximum.position[index];
    const known =
      taker.maxima.some(({ position }) => largestDifference(position, start) < KNOWN_WITHIN) ||
      taker.climbs.some(({ parameters }) => largestDifference(parameters, start) < KNOWN_WITHIN);
    if (beaten || !known) taker.begin(start);
  }
}

/** Begins a climb from each maximum that is news to a neighbour. False if there is none. */
export function exchange(candidates: readonly Candidate[], problems: readonly Problem[]): boolean {
  candidates.forEach(({ neighbours }, index) => {
    for (const neighbour of neighbours) offer(problems[neighbour.index], neighbour, problems[index]);
  });
  for (const { maxima } of problems) for (const maximum of maxima) maximum.unshared = false;
  return problems.some(({ climbs }) => climbs.length > 0);
}
