// New days move a model's maximum much as they moved that of a model nested in it, which has been solved first.
import { List } from '../../backends/assembly/memory';
import { Vector } from '../../backends/assembly/vectors';
import { Candidate } from './candidate';
import { LocalSearch, StartKind } from './local-search';
import { Problem } from './problem';

/** Two maxima move alike only if the extra parameters do little, and so leave each shared one within this distance. */
const ALIKE_WITHIN: f64 = 0.03;
/** A longer move may be a jump to another maximum, which this model need not follow. */
const LONGEST_MOVE: f64 = 0.1;

/** How far a nested model's local search began from `origin`, or infinity if it is no guide. */
function distanceOf(search: LocalSearch, parameterMap: StaticArray<i32>, origin: Vector): f64 {
  if (search.startKind !== StartKind.inherited) return Infinity;
  let distance: f64 = 0;
  for (let index = 0; index < parameterMap.length; index++) {
    if (parameterMap[index] < 0 || abs(search.position[index] - search.origin[index]) > LONGEST_MOVE) return Infinity;
    const gap = abs(search.origin[index] - origin[parameterMap[index]]);
    if (gap > distance) distance = gap;
  }
  return distance;
}

/** Moves the candidate's `start` as the most similar maximum of a nested model has moved. */
export function warmStart(candidate: Candidate, problems: List<Problem>, tier: i32): void {
  let guide: LocalSearch | null = null;
  let parameterMap: StaticArray<i32> | null = null;
  let nearest = ALIKE_WITHIN;
  for (let at = 0; at < candidate.guides.length; at++) {
    const neighbour = candidate.guides.at(at);
    const maxima = problems.at(neighbour.index).maxima;
    for (let place = 0; place < maxima.length; place++) {
      if (maxima.at(place).tier > tier) continue;
      const distance = distanceOf(maxima.at(place), neighbour.parameterMap, candidate.start);
      if (distance >= nearest) continue;
      nearest = distance;
      guide = maxima.at(place);
      parameterMap = neighbour.parameterMap;
    }
  }
  if (!guide || !parameterMap) return;
  for (let index = 0; index < parameterMap.length; index++)
    candidate.start[parameterMap[index]] += guide.position[index] - guide.origin[index];
}
