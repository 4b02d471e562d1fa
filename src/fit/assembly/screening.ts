// When the host is asked whether a maximum is degenerate. A check costs a good part of a fit, so most go without.
import { ForecastField } from '../../../kernels/simd/frame';
import { isDegenerate } from './host';
import { LocalSearch } from './local-search';
import { Problem } from './problem';
import { Outcome } from './shared';

function check(problem: Problem, search: LocalSearch): void {
  search.isChecked = true;
  search.isDegenerate = isDegenerate(problem.candidate.index, problem.window, search.position);
  if (search.isDegenerate) problem.hasRefused = true;
}

/** Checks where a local search has ended, if there is a sign of trouble. */
export function screenEnd(problem: Problem, search: LocalSearch): void {
  const candidate = problem.candidate;
  if (!candidate.isScreened || search.bestLoglik === -Infinity) return;
  const mayFailTheFit = search.inDoubles && search.outcome !== Outcome.converged;
  if (problem.isSuspect || mayFailTheFit || candidate.usualSet.touches(search.position)) check(problem, search);
}

/**
 * Checks the best maximum once its forecast is known, if that is unusual. If it is refused the others may be too, so
 * all are reopened, to be checked as they end.
 */
export function refusesForecast(problem: Problem): bool {
  const best = problem.maxima.at(0);
  if (!problem.candidate.isScreened || best.isChecked) return false;
  const variance = best.oneStepForecast[ForecastField.variance];
  if (variance > problem.signs.leastForecast && variance < problem.signs.mostForecast) return false;
  check(problem, best);
  if (!best.isDegenerate) return false;
  problem.isSuspect = true;
  while (problem.maxima.length > 0) problem.reopenBest();
  return true;
}
