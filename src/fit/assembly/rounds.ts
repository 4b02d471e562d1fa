// Takes a problem's local searches through rounds, with one evaluation of each in a round. They go first on the device
// if there is one, and then in single precision, which has twice the lanes. Double precision takes over what is left.
// A problem moves on only when its whole round is back, so no result depends on the order in which queues are served.
import { List } from '../../backends/assembly/memory';
import { advance } from './advance';
import { judgeForecast } from './confirmation';
import { estimateCurvature, evaluateAll, forecastAll, hasSingles } from './evaluation';
import { reopenDistinct, reopenUnfinished } from './handover';
import { LocalSearch } from './local-search';
import { DEVICE, DOUBLE, SINGLE } from './precision';
import { Arithmetic, Problem } from './problem';
import { enqueue, Queue, Work } from './queues';
import { Outcome } from './shared';

/**
 * A day with a share s of a window's variance gives it a kurtosis of s² for each day. So above this, one day has most
 * of it, and the others are too small for single precision to judge.
 */
const MOST_DAILY_KURTOSIS: f64 = 0.5;

/**
 * The host's time limits what a device can gain, so in a long window it takes fresh curvature from so many days only.
 */
const DEVICE_CURVATURE_DAYS = 500;

/** The problems whose local searches have all ended and been filed. Their windows are yet to hear of it. */
export const solved = new List<Problem>();

function workOf(arithmetic: Arithmetic, needsCurvature: bool): Work {
  if (arithmetic === Arithmetic.single) return needsCurvature ? Work.singleCurvature : Work.singleEvaluation;
  if (arithmetic === Arithmetic.double) return needsCurvature ? Work.doubleCurvature : Work.doubleEvaluation;
  return needsCurvature ? Work.deviceCurvature : Work.deviceEvaluation;
}

/** Queues the next point of each running local search. False if there are none. */
function beginRound(problem: Problem): bool {
  const needsDoubles = problem.signs.kurtosis > MOST_DAILY_KURTOSIS * problem.window.length;
  if (problem.arithmetic === Arithmetic.single && needsDoubles) return false;
  for (let at = 0; at < problem.searches.length; at++) {
    const search = problem.searches.at(at);
    if (search.outcome !== Outcome.running) continue;
    problem.awaited++;
    enqueue(problem, search, workOf(problem.arithmetic, search.needsCurvature));
    search.needsCurvature = false;
  }
  return problem.awaited > 0;
}

function goOn(problem: Problem): void {
  while (!beginRound(problem)) {
    if (problem.arithmetic === Arithmetic.double) {
      problem.settle();
      return solved.push(problem);
    }
    const isOnDevice = problem.arithmetic === Arithmetic.device;
    if (isOnDevice) reopenDistinct(problem);
    else reopenUnfinished(problem);
    problem.arithmetic = isOnDevice && hasSingles(problem.candidate) ? Arithmetic.single : Arithmetic.double;
  }
}

/** Runs the local searches that have been begun. @param deviceEvaluations the most that each is given there */
export function solve(problem: Problem, deviceEvaluations: i32): void {
  const onCpu = hasSingles(problem.candidate) ? Arithmetic.single : Arithmetic.double;
  problem.arithmetic = deviceEvaluations > 0 ? Arithmetic.device : onCpu;
  problem.deviceEvaluations = deviceEvaluations;
  if (problem.searches.length > 0) goOn(problem);
  else solved.push(problem);
}

export function solveInDoubles(problem: Problem): void {
  problem.arithmetic = Arithmetic.double;
  if (problem.searches.length > 0) goOn(problem);
  else solved.push(problem);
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
      judgeForecast(owners.at(at), batch.at(at));
      solveInDoubles(owners.at(at));
    }
  } else {
    const mostDays = work === Work.deviceCurvature ? DEVICE_CURVATURE_DAYS : i32.MAX_VALUE;
    estimateCurvature(kernel, batch, work === Work.doubleCurvature, mostDays);
    for (let at = 0; at < owners.length; at++)
      enqueue(owners.at(at), batch.at(at), workOf(owners.at(at).arithmetic, false));
  }
}
