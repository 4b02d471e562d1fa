// Local searches from starts that the host gives.
import { readMessage } from '../../backends/assembly/message';
import { copyInto } from '../../backends/assembly/vectors';
import { suggest } from './host';
import { StartKind } from './local-search';
import { isAtMaximum } from './maxima';
import { Problem } from './problem';
import { Suggestion } from './shared';

/** Has the model suggest starts. The host calls `begin` with each. */
export function beginSuggested(kind: Suggestion, problem: Problem, tier: i32): void {
  const best = problem.bestIn(tier);
  suggest(kind, problem.candidate.index, problem, problem.window, best ? best.position : null, tier);
}

/** Begins a local search from the point that is the message. */
export function begin(problem: Problem, kind: Suggestion, tier: i32): void {
  readMessage(problem.candidate.start, 0, problem.candidate.size);
  if (kind === Suggestion.smallPerturbation) problem.begin(StartKind.perturbed, problem.bestIn(tier), tier);
  else if (
    kind !== Suggestion.conditional ||
    !isAtMaximum(problem.candidate.start, problem.maxima, tier, problem.candidate.size)
  )
    problem.begin(StartKind.fresh, null, tier);
}

/** Begins a local search from another problem's best maximum, with its curvature. */
export function beginAfter(problem: Problem, guide: Problem): void {
  const best = guide.maxima.at(0);
  copyInto(problem.candidate.start, best.position, problem.candidate.size);
  problem.begin(StartKind.inherited, best, 0);
}
