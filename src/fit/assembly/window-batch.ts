// The steps of the search, each over a whole batch of windows. ../search.ts puts them in order.
import { List } from '../../backends/assembly/memory';
import { Fields } from '../../backends/assembly/message';
import { closeWindow, Window } from '../../backends/assembly/window';
import { Candidate } from './candidate';
import { confirm } from './confirmation';
import { exchange } from './exchange';
import { beginRandomStarts, explore } from './exploration';
import { Problem } from './problem';
import { SearchState } from './search-state';
import { WindowSearch } from './window-search';

const states = new List<SearchState>();
const windowBatch = new List<WindowSearch>();
const spare = new List<WindowSearch>();
const problems = new List<Problem>();

/** The message has its fields. */
export function addCandidate(): SearchState {
  const state = new SearchState(new Candidate(Fields.ofMessage()));
  states.push(state);
  return state;
}

export function beginWindowBatch(): void {
  windowBatch.length = 0;
}

/** Adds a window to the batch. The message has the fields of its search. */
export function openWindowSearch(window: Window, parent: WindowSearch | null): WindowSearch {
  const search = spare.length > 0 ? spare.pop() : new WindowSearch(window);
  search.open(window, parent, Fields.ofMessage());
  for (let at = 0; at < states.length; at++) search.problems.push(states.at(at).openProblem(window, search.signs));
  windowBatch.push(search);
  return search;
}

/** Closes its window too. */
export function closeWindowSearch(search: WindowSearch): void {
  for (let at = 0; at < states.length; at++) states.at(at).closeProblem(search.problems.at(at));
  search.problems.length = 0;
  closeWindow(search.window);
  spare.push(search);
}

export function problemOf(search: WindowSearch, model: i32): Problem {
  return search.problems.at(model);
}

export function inheritAll(state: SearchState): void {
  for (let at = 0; at < windowBatch.length; at++) windowBatch.at(at).inherit(state.candidate);
}

/** Rounds after the first have only the extra starts. */
export function exploreAll(state: SearchState, extraStarts: i32, round: i32): void {
  for (let at = 0; at < windowBatch.length; at++) {
    if (round === 0) explore(windowBatch.at(at), state.candidate, extraStarts);
    else beginRandomStarts(windowBatch.at(at), state.candidate, extraStarts, round);
  }
}

/** False if no local search was begun. After the first round, only windows that had some are looked at. */
export function exchangeAll(isFirst: bool): bool {
  let any = false;
  for (let at = 0; at < windowBatch.length; at++) {
    const search = windowBatch.at(at);
    search.isExchanging = (isFirst || search.isExchanging) && exchange(search.problems);
    if (search.isExchanging) any = true;
  }
  return any;
}

export function confirmAll(state: SearchState): void {
  problems.length = 0;
  for (let at = 0; at < windowBatch.length; at++) problems.push(problemOf(windowBatch.at(at), state.candidate.index));
  confirm(state, problems);
}
