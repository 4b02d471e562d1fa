// What the host may ask of one problem.
import { Climb, Source } from './local-search';
import { Outcome, Suggestion } from './codes';
import { mailbox } from './memory';
import { Problem } from './problem';
import { Vector } from './vectors';

/** Begins a climb from the point in the mailbox. */
export function begin(problem: Problem, kind: Suggestion): void {
  mailbox.readInto(problem.terrain.start, problem.terrain.size);
  if (kind === Suggestion.nudge) problem.begin(Source.nudged, problem.best);
  else problem.begin(Source.fresh, null);
}

/** Begins a climb from another problem's best maximum, with its curvature. */
export function beginAfter(problem: Problem, guide: Problem): void {
  const best = guide.maxima.at(0);
  for (let index = 0; index < problem.terrain.size; index++) problem.terrain.start[index] = best.position[index];
  problem.begin(Source.inherited, best);
}

/**
 * Gives the address of a problem's outcome and whether its best point is on a constraint. Then, if it has one, come
 * that point's height, outlook and position.
 */
export function report(problem: Problem): Vector {
  const terrain = problem.terrain;
  const message = mailbox.open(3 + terrain.outlookCount + terrain.size);
  const outcome = problem.verdict;
  const isSolved = outcome === Outcome.converged || outcome === Outcome.boundary;
  const climb: Climb | null =
    outcome === Outcome.degenerate ? problem.degenerate : isSolved ? problem.best : problem.unfinished;
  message[0] = outcome;
  message[2] = -Infinity;
  if (!climb) return message;
  message[1] = f64(outcome === Outcome.boundary || (!isSolved && terrain.region.touches(climb.position)));
  message[2] = climb.height;
  for (let index = 0; index < terrain.outlookCount; index++) message[3 + index] = climb.outlook[index];
  for (let index = 0; index < terrain.size; index++) message[3 + terrain.outlookCount + index] = climb.position[index];
  return message;
}
