// New days move a model's maximum much as they moved that of a model nested in it, which has been solved first.
import { Climb, Source } from './local-search';
import { List } from './memory';
import { Problem } from './problem';
import { Terrain } from './search-state';
import { Vector } from './vectors';

/** The most that the two maxima may have differed by, and that the nested one may have moved by. */
const ALIKE = 0.03;
const LONGEST_MOVE = 0.1;

/** How far a nested model's climb began from `origin`, or infinity if it is no guide. */
function distanceOf(climb: Climb, heirs: StaticArray<i32>, origin: Vector): f64 {
  if (climb.source !== Source.inherited) return Infinity;
  let distance: f64 = 0;
  for (let index = 0; index < heirs.length; index++) {
    if (heirs[index] < 0 || abs(climb.position[index] - climb.origin[index]) > LONGEST_MOVE) return Infinity;
    const gap = abs(climb.origin[index] - origin[heirs[index]]);
    if (gap > distance) distance = gap;
  }
  return distance;
}

/** Moves the terrain's `start` as the most similar maximum of a nested model has moved. */
export function anticipate(terrain: Terrain, problems: List<Problem>): void {
  let guide: Climb | null = null;
  let heirs: StaticArray<i32> | null = null;
  let nearest = ALIKE;
  for (let at = 0; at < terrain.neighbours.length; at++) {
    const neighbour = terrain.neighbours.at(at);
    const maxima = problems.at(neighbour.index).maxima;
    for (let place = 0; neighbour.nested && place < maxima.length; place++) {
      const distance = distanceOf(maxima.at(place), neighbour.heirs, terrain.start);
      if (distance >= nearest) continue;
      nearest = distance;
      guide = maxima.at(place);
      heirs = neighbour.heirs;
    }
  }
  if (!guide || !heirs) return;
  for (let index = 0; index < heirs.length; index++)
    terrain.start[heirs[index]] += guide.position[index] - guide.origin[index];
}
