// The steps of the search on one window. A window takes its next step once all its models have ended the last, and
// waits for no other window.
import { beginComparing, beginConfirming } from './confirmation';
import { exchange } from './exchange';
import { beginConditionalStarts, beginExtraStart, explore } from './exploration';
import { Problem } from './problem';
import { solve, solveInDoubles } from './rounds';
import { Step, WindowSearch } from './window-search';

/** A maximum moves one neighbour on in each exchange. This is only a guard: they end as soon as nothing is new. */
const MOST_EXCHANGES = 24;
/** Each local search under way holds a matrix, so more starts than this take turns. */
const STARTS_AT_ONCE = 32;

// The most evaluations of a cheap likelihood on a device, by how far from a maximum a local search starts. Each is a wait
// for the device, so together they bound the waits for a window. The few searches that need more are not worth a wait each.
const INHERITED_EVALUATIONS = 8;
const EXCHANGED_EVALUATIONS = 20;
const COLD_EVALUATIONS = 40;
/** With extra starts more local searches are left running, and a longer wait pays: so much for each, up to double. */
const EVALUATIONS_PER_START = 2;

function solveAll(search: WindowSearch, deviceEvaluations: i32): void {
  for (let model = 0; model < search.problems.length; model++) {
    const problem = search.problems.at(model);
    if (problem.searches.length === 0) continue;
    search.unsolved++;
    solve(problem, deviceEvaluations);
  }
}

/** Runs the local searches that the host has begun, and takes no other step. */
export function solveBegun(search: WindowSearch): void {
  search.step = Step.begun;
  solveAll(search, COLD_EVALUATIONS);
  takeSteps(search);
}

function inherit(search: WindowSearch, problem: Problem): void {
  search.inherit(problem.candidate);
  solve(problem, search.parent ? INHERITED_EVALUATIONS : COLD_EVALUATIONS);
}

export function beginSearch(search: WindowSearch, extraStarts: i32): void {
  const problems = search.problems;
  search.step = Step.inherit;
  search.extraStarts = extraStarts;
  search.unsolved = problems.length;
  for (let model = 0; model < problems.length; model++) {
    const problem = problems.at(model);
    // A warm start waits for the nested models. On a device that would cost more waits than it saves.
    problem.guidesAwaited = search.parent !== null && !problem.hasDevice ? problem.candidate.guides.length : 0;
    if (problem.guidesAwaited === 0) inherit(search, problem);
  }
}

function confirm(problem: Problem): bool {
  if (!beginConfirming(problem)) return false;
  if (problem.searches.length > 0) solveInDoubles(problem);
  return true;
}

/** Begins the step's next round. False if it has had its last. */
function beginStepRound(search: WindowSearch): bool {
  const problems = search.problems;
  const round = search.round++;
  if (search.step === Step.firstExchange || search.step === Step.exchange) {
    const isNeeded = search.step === Step.exchange || search.parent === null;
    if (!isNeeded || round === MOST_EXCHANGES) return false;
    for (let model = 0; model < problems.length; model++) beginConditionalStarts(problems.at(model));
    if (!exchange(problems)) return false;
    // Later rounds have too few local searches to be worth a device's waits.
    solveAll(search, round === 0 ? EXCHANGED_EVALUATIONS : 0);
  } else if (search.step === Step.explore) {
    const starts = min(STARTS_AT_ONCE, search.extraStarts - round * STARTS_AT_ONCE);
    if (round > 0 && starts <= 0) return false;
    for (let model = 0; model < problems.length; model++) {
      const candidate = problems.at(model).candidate;
      if (round === 0) explore(search, candidate);
      for (let at = 1; at <= starts; at++) beginExtraStart(search, candidate, round * STARTS_AT_ONCE + at);
    }
    solveAll(search, COLD_EVALUATIONS + min(EVALUATIONS_PER_START * starts, COLD_EVALUATIONS));
  } else if (search.step === Step.confirm && round === 0) {
    for (let model = 0; model < problems.length; model++) if (confirm(problems.at(model))) search.unsolved++;
  } else if (search.step === Step.compare && round === 0) {
    for (let model = 0; model < problems.length; model++) if (beginComparing(problems.at(model))) search.unsolved++;
  } else return false;
  return true;
}

function takeSteps(search: WindowSearch): void {
  while (search.unsolved === 0 && search.step !== Step.ended) {
    if (beginStepRound(search)) continue;
    search.step++;
    search.round = 0;
  }
}

/** One of the window's problems has been solved. */
export function hearOf(search: WindowSearch, problem: Problem): void {
  if (search.step === Step.confirm && confirm(problem)) return;
  const guided = problem.candidate.guided;
  for (let at = 0; search.step === Step.inherit && at < guided.length; at++) {
    const follower = search.problems.at(guided.at(at));
    if (follower.guidesAwaited > 0 && --follower.guidesAwaited === 0) inherit(search, follower);
  }
  search.unsolved--;
  takeSteps(search);
}
