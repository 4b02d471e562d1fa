// Local searches that are not in use. Nothing is freed, so models with equally many parameters share them. Memory then
// follows the most that are needed at once, and not the sum of each model's hardest windows.
import { List } from '../../backends/assembly/memory';
import { Window } from '../../backends/assembly/window';
import { Candidate } from './candidate';
import { LocalSearch } from './local-search';

const spareBySize = new List<List<LocalSearch>>();
let mostConstraints = 0;
let mostForecasts = 0;

export function makeRoomFor(candidate: Candidate): void {
  while (spareBySize.length <= candidate.size) spareBySize.push(new List<LocalSearch>());
  mostConstraints = max(mostConstraints, candidate.feasibleSet.count);
  mostForecasts = max(mostForecasts, candidate.forecastCount);
}

export function spareSearchesOf(candidate: Candidate): List<LocalSearch> {
  return spareBySize.at(candidate.size);
}

export function takeSearch(candidate: Candidate, window: Window): LocalSearch {
  const spare = spareSearchesOf(candidate);
  const search = spare.length > 0 ? spare.pop() : new LocalSearch(candidate, window, mostConstraints, mostForecasts);
  search.candidate = candidate;
  search.places = candidate.places;
  search.window = window;
  return search;
}
