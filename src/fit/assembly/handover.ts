// Which of a problem's local searches go on when a finer arithmetic takes over.
import { LocalSearch } from './local-search';
import { approachesAny, isAmong, KEPT_WITHIN, sortByLoglik, sortByTier } from './maxima';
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
  sortByTier(searches);
}

function isFarBehind(search: LocalSearch, problem: Problem): bool {
  const searches = problem.searches;
  let highest = problem.bestLoglikIn(search.tier);
  for (let at = 0; at < searches.length && searches.at(at).tier <= search.tier; at++) {
    const other = searches.at(at);
    if (other.outcome === Outcome.converged && !other.isDegenerate) highest = max(highest, other.bestLoglik);
  }
  return search.lowerBound < highest - KEPT_WITHIN;
}

/** Reopens each local search that single precision could not finish, unless it is far behind a maximum. */
export function reopenUnfinished(problem: Problem): void {
  for (let at = 0; at < problem.searches.length; at++) {
    const search = problem.searches.at(at);
    const isAmongSpikes = search.isDegenerate && problem.candidate.mayBeChaotic;
    if (search.hasFailed && !isAmongSpikes && !isFarBehind(search, problem)) search.reopen();
  }
}
