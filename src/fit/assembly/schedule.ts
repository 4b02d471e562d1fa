// Works on all the open windows at once, whatever blocks and series they are from.
import { List } from '../../backends/assembly/memory';
import { Fields } from '../../backends/assembly/message';
import { closeWindow, Window } from '../../backends/assembly/window';
import { Candidate } from './candidate';
import { makeRoomFor } from './pool';
import { Problem } from './problem';
import { addQueues, nextFull, nextWaiting } from './queues';
import { recall, serve, solved } from './rounds';
import { beginSearch, hearOf, solveBegun } from './steps';
import { Step, WindowSearch } from './window-search';

export const candidates = new List<Candidate>();
/** All that have been made, by their places. */
const searches = new List<WindowSearch>();
const spare = new List<WindowSearch>();
const ended = new List<WindowSearch>();

/** The message has its fields. All are added before any window is opened. */
export function addCandidate(): void {
  const candidate = new Candidate(Fields.ofMessage());
  for (let at = 0; at < candidate.guides.length; at++)
    candidates.at(candidate.guides.at(at).index).guided.push(candidate.index);
  candidates.push(candidate);
  addQueues(candidate);
  makeRoomFor(candidate);
}

/** The message has its fields. */
export function openWindowSearch(window: Window, parent: WindowSearch | null): WindowSearch {
  if (spare.length === 0) {
    spare.push(new WindowSearch(window, searches.length, candidates));
    searches.push(spare.at(0));
  }
  const search = spare.pop();
  search.open(window, parent, Fields.ofMessage());
  return search;
}

/** Closes its window too. */
export function closeWindowSearch(search: WindowSearch): void {
  for (let model = 0; model < search.problems.length; model++) search.problems.at(model).close();
  closeWindow(search.window);
  spare.push(search);
}

export function problemOf(search: WindowSearch, model: i32): Problem {
  return search.problems.at(model);
}

/** Begins the whole search for its highest maxima. */
export function searchWindow(search: WindowSearch, extraStarts: i32): void {
  beginSearch(search, extraStarts);
}

/** Begins only the local searches that the host has started on it. */
export function solveWindow(search: WindowSearch): void {
  solveBegun(search);
  if (search.step === Step.ended) ended.push(search);
}

/** The CPU takes over all that a device has of it, and its later steps. */
export function recallWindow(search: WindowSearch): void {
  search.window.dataset = -1;
  for (let model = 0; model < search.problems.length; model++) recall(search.problems.at(model));
}

/**
 * Works for a while. It stops before running half-empty lanes if a window has ended, since the host may then open more.
 * False if the CPU has nothing left to do.
 * @param most in parameters times days, by which a vector's time goes
 * @param onlyFull whether to leave the queues that cannot fill their lanes
 */
export function work(most: f64, onlyFull: bool): bool {
  for (let done: f64 = 0; ;) {
    while (solved.length > 0) {
      const problem = solved.pop();
      const search = searches.at(problem.windowPlace);
      hearOf(search, problem);
      if (search.step === Step.ended) ended.push(search);
    }
    if (done >= most) break;
    let queue = nextFull();
    if (!queue && ended.length > 0) break;
    if (!queue && !onlyFull) queue = nextWaiting();
    if (!queue) return false;
    const last = queue.searches.at(queue.searches.length - 1);
    done += queue.kernel ? f64(last.candidate.size) * last.window.length : most;
    serve(queue);
  }
  return true;
}

/** A window whose search has ended since it was last asked, if there is one. */
export function takeEnded(): WindowSearch | null {
  return ended.length > 0 ? ended.pop() : null;
}
