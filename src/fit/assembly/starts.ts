// Local searches from starts that the host gives.
import { readMessage } from '../../backends/assembly/message';
import { copyInto } from '../../backends/assembly/vectors';
import { suggest } from './host';
import { StartKind } from './local-search';
import { Problem } from './problem';
import { Suggestion } from './shared';

/** Has the model suggest starts. The host calls `begin` with each. */
export function beginSuggested(kind: Suggestion, problem: Problem): void {
  const best = problem.best;
  suggest(kind, problem.candidate.index, problem, problem.window, best ? best.position : null);
}

/** Begins a local search from the point that is the message. */
export function begin(problem: Problem, kind: Suggestion): void {
  readMessage(problem.candidate.start, 0, problem.candidate.size);
  if (kind === Suggestion.smallPerturbation) problem.begin(StartKind.perturbed, problem.best);
  else problem.begin(StartKind.fresh, null);
}

/** Begins a local search from another problem's best maximum, with its curvature. */
export function beginAfter(problem: Problem, guide: Problem): void {
  const best = guide.maxima.at(0);
  copyInto(problem.candidate.start, best.position, problem.candidate.size);
  problem.begin(StartKind.inherited, best);
}
