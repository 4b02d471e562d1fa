// Models on the same window offer each other their maxima. This also keeps a model from losing to one nested in it.
import { Reservation, List } from '../../backends/assembly/memory';
import { clear, Vector } from '../../backends/assembly/vectors';
import { isWithin } from './algebra';
import { Neighbour } from './candidate';
import { LocalSearch, StartKind } from './local-search';
import { Problem } from './problem';

/** A start this near to a known point would find nothing new. It is half the distance at which local searches merge. */
const KNOWN_WITHIN: f64 = 0.05;
/** A nested model is ahead only by more than this, which is ten times the rounding of a sum in single precision. */
const NESTED_AHEAD_BY: f64 = 1e-3;

function isKnown(start: Vector, problem: Problem, tier: i32): bool {
  const size = problem.candidate.size;
  for (let at = 0; at < problem.maxima.length; at++) {
    const maximum = problem.maxima.at(at);
    if (maximum.tier <= tier && isWithin(maximum.position, start, KNOWN_WITHIN, size)) return true;
  }
  for (let at = 0; at < problem.searches.length; at++) {
    const search = problem.searches.at(at);
    if (search.tier <= tier && isWithin(search.parameters, start, KNOWN_WITHIN, size)) return true;
  }
  return false;
}

/** An inherited maximum was offered on the window where it was found. */
function isNew(maximum: LocalSearch): bool {
  return maximum.unshared && maximum.startKind !== StartKind.inherited;
}

function offer(source: Problem, neighbour: Neighbour, target: Problem): void {
  const parameterMap = neighbour.parameterMap;
  const start = target.candidate.start;
  for (let at = 0; at < source.maxima.length; at++) {
    const maximum = source.maxima.at(at);
    const tier = maximum.tier;
    const isBest = neighbour.nested && maximum.unshared && source.bestIn(tier) === maximum;
    const mustTry = isBest && maximum.bestLoglik > target.bestLoglikIn(tier) + NESTED_AHEAD_BY;
    if (!mustTry && !isNew(maximum)) continue;
    clear(start, target.candidate.size);
    for (let index = 0; index < parameterMap.length; index++)
      if (parameterMap[index] >= 0) start[parameterMap[index]] += maximum.position[index];
    if (mustTry || !isKnown(start, target, tier)) target.begin(StartKind.fresh, null, tier);
  }
}

const loglikSpace = new Reservation();
const flagSpace = new Reservation();

/**
 * Begins a local search from each new maximum of a neighbour, and from the best of a nested one that is ahead.
 * False if none is begun.
 */
export function exchange(problems: List<Problem>): bool {
  const count = problems.length;
  // Gathered first, so that each model's maxima are visited once and not once for each neighbour.
  const unsharedLogliks = changetype<Vector>(loglikSpace.reserve(count << 3));
  const hasNew = changetype<StaticArray<bool>>(flagSpace.reserve(count));
  for (let index = 0; index < count; index++) {
    const maxima = problems.at(index).maxima;
    unsharedLogliks[index] = -Infinity;
    hasNew[index] = false;
    for (let at = maxima.length - 1; at >= 0; at--) {
      if (maxima.at(at).unshared) unsharedLogliks[index] = maxima.at(at).bestLoglik;
      if (isNew(maxima.at(at))) hasNew[index] = true;
    }
  }
  let any = false;
  for (let index = 0; index < count; index++) {
    const target = problems.at(index);
    const bestLoglik = target.bestLoglikIn(0);
    for (let at = 0; at < target.candidate.neighbours.length; at++) {
      const neighbour = target.candidate.neighbours.at(at);
      const mayBeAhead = neighbour.nested && unsharedLogliks[neighbour.index] > bestLoglik + NESTED_AHEAD_BY;
      if (mayBeAhead || hasNew[neighbour.index]) offer(problems.at(neighbour.index), neighbour, target);
    }
    if (target.searches.length > 0) any = true;
  }
  for (let index = 0; index < count; index++) {
    const maxima = problems.at(index).maxima;
    for (let at = 0; at < maxima.length; at++) maxima.at(at).unshared = false;
  }
  return any;
}
