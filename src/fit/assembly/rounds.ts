// Takes a problem's local searches through rounds, with one evaluation of each in a round. They run on a device if there
// is one, and what is left in single precision, which has twice the lanes. Double precision takes over what is left then.
// A problem moves on only when its whole round is back, so no result depends on the order in which queues are served.
import { List } from '../../backends/assembly/memory';
import { advance } from './advance';
import { judgeForecast } from './confirmation';
import { estimateCurvature, evaluateAll, forecastAll, hasProducts, hasSingles } from './evaluation';
import { reopenDistinct, reopenInterrupted, reopenUnfinished } from './handover';
import { LocalSearch } from './local-search';
import { DEVICE, DOUBLE, SINGLE } from './precision';
import { Arithmetic, Problem } from './problem';
import { enqueue, Queue, Work } from './queues';
import { enqueueForDevice } from './shader-queues';
import { Outcome } from './shared';

/**
 * A shader's operations in one evaluation, as in any of arch85's on 500 days. Up to this, a local search that outlasts
 * the others ends sooner on the CPU. A costlier one stays on the device, as it would have the CPU's vectors to itself.
 */
const CHEAP_OPERATIONS: f64 = 5e5;

/** The problems whose local searches have all ended and been filed. Their windows are yet to hear of it. */
export const solved = new List<Problem>();

function workOf(arithmetic: Arithmetic, needsCurvature: bool): Work {
  if (arithmetic === Arithmetic.single) return needsCurvature ? Work.singleCurvature : Work.singleEvaluation;
  return needsCurvature ? Work.doubleCurvature : Work.doubleEvaluation;
}

/** Queues the next point of each running local search. False if there are none. */
function beginRound(problem: Problem): bool {
  if (problem.arithmetic === Arithmetic.single && problem.needsDoubles) return false;
  for (let at = 0; at < problem.searches.length; at++) {
    const search = problem.searches.at(at);
    if (search.outcome !== Outcome.running) continue;
    problem.awaited++;
    if (problem.arithmetic === Arithmetic.device) enqueueForDevice(problem, search);
    else {
      enqueue(problem, search, workOf(problem.arithmetic, search.needsCurvature));
      search.needsCurvature = false;
    }
  }
  return problem.awaited > 0;
}

function firstOnCpu(problem: Problem): Arithmetic {
  return hasSingles(problem.candidate) ? Arithmetic.single : Arithmetic.double;
}

function leaveDevice(problem: Problem): void {
  reopenInterrupted(problem);
  reopenUnfinished(problem);
  if (!hasProducts(problem.candidate)) reopenDistinct(problem);
  problem.arithmetic = firstOnCpu(problem);
}

function goOn(problem: Problem): void {
  while (!beginRound(problem)) {
    if (problem.arithmetic === Arithmetic.double) {
      problem.settle();
      return solved.push(problem);
    }
    if (problem.arithmetic === Arithmetic.device) leaveDevice(problem);
    else {
      reopenUnfinished(problem);
      problem.arithmetic = Arithmetic.double;
    }
  }
}

/** If the problem is waiting for a device, the CPU takes it over. */
export function recall(problem: Problem): void {
  if (problem.arithmetic !== Arithmetic.device || problem.awaited === 0) return;
  problem.recalls++;
  problem.awaited = 0;
  leaveDevice(problem);
  goOn(problem);
}

/** Runs the local searches that have been begun. @param deviceEvaluations the most that a cheap one is given on a device */
export function solve(problem: Problem, deviceEvaluations: i32): void {
  const isCheap = problem.candidate.dailyOperations * problem.window.length <= CHEAP_OPERATIONS;
  problem.deviceEvaluations = isCheap ? deviceEvaluations : SINGLE.evaluations;
  problem.arithmetic = problem.hasDevice && problem.deviceEvaluations > 0 ? Arithmetic.device : firstOnCpu(problem);
  if (problem.searches.length > 0) goOn(problem);
  else solved.push(problem);
}

export function solveInDoubles(problem: Problem): void {
  problem.arithmetic = Arithmetic.double;
  goOn(problem);
}

/** One more of the round's points has been evaluated. */
export function receive(problem: Problem): void {
  if (--problem.awaited > 0) return;
  const inDoubles = problem.arithmetic === Arithmetic.double;
  DEVICE.evaluations = problem.deviceEvaluations;
  advance(problem, problem.arithmetic === Arithmetic.device ? DEVICE : inDoubles ? DOUBLE : SINGLE, inDoubles);
  goOn(problem);
}

const batch = new List<LocalSearch>();
const owners = new List<Problem>();

/** Does a queue's work for as many as run together. */
export function serve(queue: Queue): void {
  const kernel = queue.kernel;
  const work = queue.work;
  const first = queue.searches.length - queue.portion;
  batch.length = owners.length = 0;
  for (let at = first; at < queue.searches.length; at++) {
    batch.push(queue.searches.at(at));
    owners.push(queue.problems.at(at));
  }
  queue.searches.length = queue.problems.length = first;
  if (work === Work.singleEvaluation || work === Work.doubleEvaluation) {
    evaluateAll(kernel, batch, work === Work.doubleEvaluation);
    for (let at = 0; at < owners.length; at++) receive(owners.at(at));
  } else if (work === Work.forecast) {
    forecastAll(kernel, batch);
    for (let at = 0; at < owners.length; at++) {
      const problem = owners.at(at);
      // Only the forecasts of rivals are counted, as several can be out at once.
      if (problem.awaited === 0) {
        judgeForecast(problem, batch.at(at));
        solveInDoubles(problem);
      } else if (--problem.awaited === 0) solved.push(problem);
    }
  } else {
    estimateCurvature(kernel, batch, work === Work.doubleCurvature);
    for (let at = 0; at < owners.length; at++)
      enqueue(owners.at(at), batch.at(at), workOf(owners.at(at).arithmetic, false));
  }
}
