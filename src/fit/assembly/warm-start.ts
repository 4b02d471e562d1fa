// New days move a model's maximum much as they moved that of a model nested in it, which has been solved first.
import { LocalSearch, StartKind } from './local-search';
import { List } from './memory';
import { Problem } from './problem';
import { SearchState } from './search-state';
import { Vector } from './vectors';

/** The most that the two maxima may have differed by, and that the nested one may have moved by. */
const ALIKE = 0.03;
const LONGEST_MOVE = 0.1;

/** How far a nested model's local search began from `origin`, or infinity if it is no guide. */
function distanceOf(search: LocalSearch, parameterMap: StaticArray<i32>, origin: Vector): f64 {
  if (search.source !== StartKind.inherited) return Infinity;
  let distance: f64 = 0;
  for (let index = 0; index < parameterMap.length; index++) {
    if (parameterMap[index] < 0 || abs(search.position[index] - search.origin[index]) > LONGEST_MOVE) return Infinity;
    const gap = abs(search.origin[index] - origin[parameterMap[index]]);
    if (gap > distance) distance = gap;
  }
  return distance;
}

/** Moves the search state's `start` as the most similar maximum of a nested model has moved. */
export function warmStart(state: SearchState, problems: List<Problem>): void {
  let guide: LocalSearch | null = null;
  let parameterMap: StaticArray<i32> | null = null;
  let nearest = ALIKE;
  for (let at = 0; at < state.neighbours.length; at++) {
    const neighbour = state.neighbours.at(at);
    const maxima = problems.at(neighbour.index).maxima;
    for (let place = 0; neighbour.nested && place < maxima.length; place++) {
      const distance = distanceOf(maxima.at(place), neighbour.parameterMap, state.start);
      if (distance >= nearest) continue;
      nearest = distance;
      guide = maxima.at(place);
      parameterMap = neighbour.parameterMap;
    }
  }
  if (!guide || !parameterMap) return;
  for (let index = 0; index < parameterMap.length; index++)
    state.start[parameterMap[index]] += guide.position[index] - guide.origin[index];
}
