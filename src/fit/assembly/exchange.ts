// Models on the same window offer each other their maxima. This also keeps a model from losing to one nested in it.
import { Climb, Source } from './local-search';
import { List, Space } from './memory';
import { Problem } from './problem';
import { Neighbour } from './search-state';
import { clear, isWithin, Vector } from './vectors';

/** A start this near to a known point would find nothing new. */
const KNOWN_WITHIN = 0.05;

function isKnown(start: Vector, problem: Problem): bool {
  const size = problem.terrain.size;
  for (let at = 0; at < problem.maxima.length; at++)
    if (isWithin(problem.maxima.at(at).position, start, KNOWN_WITHIN, size)) return true;
  for (let at = 0; at < problem.climbs.length; at++)
    if (isWithin(problem.climbs.at(at).parameters, start, KNOWN_WITHIN, size)) return true;
  return false;
}

/** An inherited maximum was offered on the window where it was found. */
function isNews(maximum: Climb): bool {
  return maximum.unshared && maximum.source !== Source.inherited;
}

function offer(giver: Problem, neighbour: Neighbour, taker: Problem, beaten: bool): void {
  const heirs = neighbour.heirs;
  const start = taker.terrain.start;
  for (let at = 0; at < giver.maxima.length; at++) {
    const maximum = giver.maxima.at(at);
    const forced = beaten && at === 0;
    if (!forced && !isNews(maximum)) continue;
    clear(start, taker.terrain.size);
    for (let index = 0; index < heirs.length; index++)
      if (heirs[index] >= 0) start[heirs[index]] += maximum.position[index];
    if (forced || !isKnown(start, taker)) taker.begin(Source.fresh, null);
  }
}

const summaries = new Space();

/** Begins a climb from each maximum that is news to a neighbour, or that it ought to reach. False if there is none. */
export function exchange(problems: List<Problem>): bool {
  const count = problems.length;
  // Gathered first, so that each model's maxima are visited once and not once for each neighbour.
  const unsharedHeights = changetype<Vector>(summaries.reserve(9 * count));
  const news = changetype<StaticArray<bool>>(summaries.address + 8 * count);
  for (let index = 0; index < count; index++) {
    const maxima = problems.at(index).maxima;
    unsharedHeights[index] = maxima.length > 0 && maxima.at(0).unshared ? maxima.at(0).height : -Infinity;
    news[index] = false;
    for (let at = 0; at < maxima.length; at++) if (isNews(maxima.at(at))) news[index] = true;
  }
  let any = false;
  for (let index = 0; index < count; index++) {
    const taker = problems.at(index);
    const height = taker.maxima.length > 0 ? taker.maxima.at(0).height : -Infinity;
    for (let at = 0; at < taker.terrain.neighbours.length; at++) {
      const neighbour = taker.terrain.neighbours.at(at);
      const beaten = neighbour.nested && unsharedHeights[neighbour.index] > height + 1e-3;
      if (beaten || news[neighbour.index]) offer(problems.at(neighbour.index), neighbour, taker, beaten);
    }
    if (taker.climbs.length > 0) any = true;
  }
  for (let index = 0; index < count; index++) {
    const maxima = problems.at(index).maxima;
    for (let at = 0; at < maxima.length; at++) maxima.at(at).unshared = false;
  }
  return any;
}
