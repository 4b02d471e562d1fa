// What the host may ask of one problem.
import { LocalSearch, StartKind } from './local-search';
import { Outcome, Suggestion } from './codes';
import { mailbox } from './memory';
import { Problem } from './problem';
import { Vector } from './vectors';

/** Begins a local search from the point in the mailbox. */
export function begin(problem: Problem, kind: Suggestion): void {
  mailbox.readInto(problem.state.start, problem.state.size);
  if (kind === Suggestion.smallPerturbation) problem.begin(StartKind.perturbed, problem.best);
  else problem.begin(StartKind.fresh, null);
}

/** Begins a local search from another problem's best maximum, with its curvature. */
export function beginAfter(problem: Problem, guide: Problem): void {
  const best = guide.maxima.at(0);
  for (let index = 0; index < problem.state.size; index++) problem.state.start[index] = best.position[index];
  problem.begin(StartKind.inherited, best);
}

/**
 * Gives the address of a problem's outcome and whether its best point is on a constraint. Then, if it has one, come
 * that point's log-likelihood, one-step forecast and position.
 */
export function report(problem: Problem): Vector {
  const state = problem.state;
  const message = mailbox.open(3 + state.forecastCount + state.size);
  const outcome = problem.result;
  const isSolved = outcome === Outcome.converged || outcome === Outcome.boundary;
  const search: LocalSearch | null =
    outcome === Outcome.degenerate ? problem.degenerate : isSolved ? problem.best : problem.unfinished;
  message[0] = outcome;
  message[2] = -Infinity;
  if (!search) return message;
  message[1] = f64(outcome === Outcome.boundary || (!isSolved && state.feasibleSet.touches(search.position)));
  message[2] = search.bestLoglik;
  for (let index = 0; index < state.forecastCount; index++) message[3 + index] = search.oneStepForecast[index];
  for (let index = 0; index < state.size; index++) message[3 + state.forecastCount + index] = search.position[index];
  return message;
}
