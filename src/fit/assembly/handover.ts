// Which of a problem's local searches go on when a finer arithmetic takes over.
import { approachesAny, isAmong, KEPT_WITHIN, sortByLoglik } from './maxima';
import { SINGLE } from './precision';
import { Problem } from './problem';
import { Outcome } from './shared';

/** Reopens the local searches that a device has cut short, however far behind they are: they may only have begun. */
export function reopenInterrupted(problem: Problem): void {
  for (let at = 0; at < problem.searches.length; at++) {
    const search = problem.searches.at(at);
    const wasHurried = search.outcome === Outcome.outOfSteps && problem.deviceEvaluations < SINGLE.evaluations;
    if (search.outcome !== Outcome.running && !wasHurried) continue;
    // With this outcome it keeps its curvature.
    search.outcome = Outcome.outOfSteps;
    search.reopen();
  }
}

/**
 * Reopens the distinct maxima that a device has found, for a model that has no forecast to confirm them by. One
 * evaluation in double precision then ends each that is a maximum there too.
 */
export function reopenDistinct(problem: Problem): void {
  const searches = problem.searches;
  const size = problem.candidate.size;
  sortByLoglik(searches);
  for (let at = 0; at < searches.length; at++) {
    const search = searches.at(at);
    if (search.outcome !== Outcome.converged) continue;
    if (isAmong(search, searches, at, size) || approachesAny(search, problem.maxima, size))
      search.outcome = Outcome.merged;
  }
  for (let at = 0; at < searches.length; at++)
    if (searches.at(at).outcome === Outcome.converged) searches.at(at).reopenToConfirm();
  problem.highest = problem.bestLoglik;
}

/** Reopens each local search that single precision could not finish, unless it is far behind a maximum. */
export function reopenUnfinished(problem: Problem): void {
  const searches = problem.searches;
  let highest = problem.bestLoglik;
  for (let at = 0; at < searches.length; at++) {
    const search = searches.at(at);
    if (search.outcome === Outcome.converged && !search.isDegenerate) highest = max(highest, search.bestLoglik);
  }
  for (let at = 0; at < searches.length; at++) {
    const search = searches.at(at);
    if (search.hasFailed && search.lowerBound >= highest - KEPT_WITHIN) search.reopen();
  }
  problem.highest = highest;
}
