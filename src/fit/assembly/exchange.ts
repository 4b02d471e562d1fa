// Models on the same window offer each other their maxima. This also keeps a model from losing to one nested in it.
import { LocalSearch, StartKind } from './local-search';
import { List, Allocation } from './memory';
import { Problem } from './problem';
import { Neighbour } from './search-state';
import { clear, isWithin, Vector } from './vectors';

/** A start this near to a known point would find nothing new. */
const KNOWN_WITHIN = 0.05;

function isKnown(start: Vector, problem: Problem): bool {
  const size = problem.state.size;
  for (let at = 0; at < problem.maxima.length; at++)
    if (isWithin(problem.maxima.at(at).position, start, KNOWN_WITHIN, size)) return true;
  for (let at = 0; at < problem.searches.length; at++)
    if (isWithin(problem.searches.at(at).parameters, start, KNOWN_WITHIN, size)) return true;
  return false;
}

/** An inherited maximum was offered on the window where it was found. */
function isNews(maximum: LocalSearch): bool {
  return maximum.unshared && maximum.source !== StartKind.inherited;
}

function offer(giver: Problem, neighbour: Neighbour, taker: Problem, beaten: bool): void {
  const parameterMap = neighbour.parameterMap;
  const start = taker.state.start;
  for (let at = 0; at < giver.maxima.length; at++) {
    const maximum = giver.maxima.at(at);
    const forced = beaten && at === 0;
    if (!forced && !isNews(maximum)) continue;
    clear(start, taker.state.size);
    for (let index = 0; index < parameterMap.length; index++)
      if (parameterMap[index] >= 0) start[parameterMap[index]] += maximum.position[index];
    if (forced || !isKnown(start, taker)) taker.begin(StartKind.fresh, null);
  }
}

const summaries = new Allocation();

/**
 * Begins a local search from each maximum that is news to a neighbour, or that it ought to reach. False if there is
 * none.
 */
export function exchange(problems: List<Problem>): bool {
  const count = problems.length;
  // Gathered first, so that each model's maxima are visited once and not once for each neighbour.
  const unsharedLogliks = changetype<Vector>(summaries.reserve(9 * count));
  const news = changetype<StaticArray<bool>>(summaries.address + 8 * count);
  for (let index = 0; index < count; index++) {
    const maxima = problems.at(index).maxima;
    unsharedLogliks[index] = maxima.length > 0 && maxima.at(0).unshared ? maxima.at(0).bestLoglik : -Infinity;
    news[index] = false;
    for (let at = 0; at < maxima.length; at++) if (isNews(maxima.at(at))) news[index] = true;
  }
  let any = false;
  for (let index = 0; index < count; index++) {
    const taker = problems.at(index);
    const bestLoglik = taker.maxima.length > 0 ? taker.maxima.at(0).bestLoglik : -Infinity;
    for (let at = 0; at < taker.state.neighbours.length; at++) {
      const neighbour = taker.state.neighbours.at(at);
      const beaten = neighbour.nested && unsharedLogliks[neighbour.index] > bestLoglik + 1e-3;
      if (beaten || news[neighbour.index]) offer(problems.at(neighbour.index), neighbour, taker, beaten);
    }
    if (taker.searches.length > 0) any = true;
  }
  for (let index = 0; index < count; index++) {
    const maxima = problems.at(index).maxima;
    for (let at = 0; at < maxima.length; at++) maxima.at(at).unshared = false;
  }
  return any;
}
