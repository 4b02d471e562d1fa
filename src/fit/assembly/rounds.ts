// Runs a model's local searches in rounds, with one batch of evaluations in each. Where the kernel allows, they go in
// single precision, which has twice the lanes, and double precision takes over what that cannot finish.
import { List } from '../../backends/assembly/memory';
import { advance } from './advance';
import { Candidate } from './candidate';
import { estimateCurvature, evaluateAll, hasSingles } from './evaluation';
import { reopenUnfinished } from './handover';
import { LocalSearch } from './local-search';
import { DOUBLE, SINGLE } from './precision';
import { Problem } from './problem';
import { SearchState } from './search-state';
import { Outcome } from './shared';

/**
 * A day with a share s of a window's variance gives it a kurtosis of s² for each day. So above this, one day has most
 * of it, and the others are too small for single precision to judge.
 */
const MOST_DAILY_KURTOSIS: f64 = 0.5;

const batch = new List<LocalSearch>();
const needingCurvature = new List<LocalSearch>();
const busy = new List<Problem>();

/**
 * The local searches of these problems that are still running, each with its curvature.
 * @param mostDays how much of a window fresh curvature is taken from
 */
export function nextBatch(
  candidate: Candidate,
  problems: List<Problem>,
  inDoubles: bool,
  mostDays: i32,
): List<LocalSearch> {
  batch.length = needingCurvature.length = 0;
  for (let index = 0; index < problems.length; index++) {
    const searches = problems.at(index).searches;
    for (let at = 0; at < searches.length; at++) {
      const search = searches.at(at);
      if (search.outcome !== Outcome.running) continue;
      batch.push(search);
      if (search.needsCurvature) needingCurvature.push(search);
      search.needsCurvature = false;
    }
  }
  if (needingCurvature.length > 0) estimateCurvature(candidate, needingCurvature, inDoubles, mostDays);
  return batch;
}

function runRounds(state: SearchState, inDoubles: bool): void {
  busy.length = 0;
  for (let at = 0; at < state.active.length; at++) {
    const problem = state.active.at(at);
    const needsDoubles = problem.signs.kurtosis > MOST_DAILY_KURTOSIS * problem.window.length;
    if (inDoubles || !needsDoubles) busy.push(problem);
  }
  while (nextBatch(state.candidate, busy, inDoubles, i32.MAX_VALUE).length > 0) {
    evaluateAll(state.candidate, batch, inDoubles);
    // A few long local searches outlast the rest by many rounds, so finished problems leave the list.
    let kept = 0;
    for (let at = 0; at < busy.length; at++)
      if (advance(busy.at(at), inDoubles ? DOUBLE : SINGLE, inDoubles)) busy.put(kept++, busy.at(at));
    busy.length = kept;
  }
}

/** Runs every local search that has been begun, in double precision only. */
export function solveInDoubles(state: SearchState): void {
  runRounds(state, true);
  while (state.active.length > 0) state.active.pop().settle();
}

/** Runs every local search that has been begun. */
export function solve(state: SearchState): void {
  if (hasSingles(state.candidate)) {
    runRounds(state, false);
    for (let at = 0; at < state.active.length; at++) reopenUnfinished(state.active.at(at));
  }
  solveInDoubles(state);
}
