// When the host is asked whether a maximum is degenerate. A check costs a good part of a fit, so most go without.
import { ForecastField } from '../../../kernels/simd/frame';
import { isDegenerate } from './host';
import { LocalSearch } from './local-search';
import { Problem } from './problem';
import { Outcome } from './shared';

function check(problem: Problem, search: LocalSearch): void {
  search.isChecked = true;
  search.isDegenerate = isDegenerate(problem.candidate.index, problem.window, search.position);
  if (search.isDegenerate) problem.refusedTier = min(problem.refusedTier, search.tier);
}

/** Checks where a local search has ended, if there is a sign of trouble or it is owed to an extra start. */
export function screenEnd(problem: Problem, search: LocalSearch): void {
  const candidate = problem.candidate;
  if (!candidate.isScreened || search.bestLoglik === -Infinity) return;
  const mayFailTheFit = search.inDoubles && search.outcome !== Outcome.converged;
  const isSuspect = problem.isSuspect || search.tier > 0;
  if (isSuspect || mayFailTheFit || candidate.usualSet.touches(search.position)) check(problem, search);
}

/** A check takes about as long as ten evaluations, and most local searches have ended by this many. */
const CHECKED_EVERY = 50;

/** Ends a long local search that has come to a degenerate filter. It would climb from spike to spike until its limit. */
export function screenProgress(problem: Problem, search: LocalSearch): void {
  const candidate = problem.candidate;
  if (!candidate.isScreened || !candidate.mayBeChaotic || search.evaluations % CHECKED_EVERY !== 0) return;
  if (search.bestLoglik === -Infinity || !candidate.usualSet.touches(search.position)) return;
  check(problem, search);
  if (search.isDegenerate) search.outcome = Outcome.chaotic;
  else search.isChecked = false;
}

/**
 * Checks the best maximum once its forecast is known, if that is unusual. If it is refused the others may be too, so
 * all are reopened, to be checked as they end.
 */
export function refusesForecast(problem: Problem, best: LocalSearch): bool {
  if (!problem.candidate.isScreened || best.isChecked) return false;
  const variance = best.oneStepForecast[ForecastField.variance];
  if (variance > problem.signs.leastForecast && variance < problem.signs.mostForecast) return false;
  check(problem, best);
  if (!best.isDegenerate) return false;
  problem.isSuspect = true;
  while (problem.maxima.length > 0) problem.reopen(problem.maxima.at(0));
  return true;
}
