// The steps of the search, each over all the windows of a batch of windows. src/fit/search.ts puts them in order.
import { WindowSearch } from './window-search';
import { exchange } from './exchange';
import { explore, scatterStarts } from './exploration';
import { List } from './memory';
import { confirm } from './optimizer';
import { Problem } from './problem';
import { SearchState } from './search-state';
import { Window } from './window';

const states = new List<SearchState>();
const windowBatch = new List<WindowSearch>();
const spareColumns = new List<WindowSearch>();
const problems = new List<Problem>();

/** The mailbox has the next model. */
export function addModel(): SearchState {
  const state = new SearchState();
  states.push(state);
  return state;
}

export function beginWindowBatch(): void {
  windowBatch.length = 0;
}

/** Adds a window to the batch of windows. The column closes it in the end. */
export function openColumn(window: Window, number: i32, leads: bool, parent: WindowSearch | null): WindowSearch {
  const column = spareColumns.length > 0 ? spareColumns.pop() : new WindowSearch(window);
  column.window = window;
  column.number = number;
  column.leads = leads;
  column.follow(parent);
  for (let at = 0; at < states.length; at++) column.problems.push(Problem.open(states.at(at), window));
  windowBatch.push(column);
  return column;
}

export function closeColumn(column: WindowSearch): void {
  column.close();
  spareColumns.push(column);
}

export function problemOf(column: WindowSearch, model: i32): Problem {
  return column.problems.at(model);
}

export function inheritAll(state: SearchState): void {
  for (let at = 0; at < windowBatch.length; at++) windowBatch.at(at).inherit(state);
}

/** Rounds after the first have only the extra starts. */
export function exploreAll(state: SearchState, extraStarts: i32, round: i32): void {
  for (let at = 0; at < windowBatch.length; at++) {
    if (round === 0) explore(windowBatch.at(at), state, extraStarts);
    else scatterStarts(windowBatch.at(at), state, extraStarts, round);
  }
}

/** False if no local search was begun. After the first round, only windows that had some are looked at. */
export function exchangeAll(isFirst: bool): bool {
  let any = false;
  for (let at = 0; at < windowBatch.length; at++) {
    const column = windowBatch.at(at);
    column.isSharing = (isFirst || column.isSharing) && exchange(column.problems);
    if (column.isSharing) any = true;
  }
  return any;
}

export function confirmAll(state: SearchState): void {
  problems.length = 0;
  for (let at = 0; at < windowBatch.length; at++) problems.push(windowBatch.at(at).problems.at(state.index));
  confirm(state, problems);
}
