// Which of a problem's local searches go on when a finer arithmetic takes over.
import { approachesAny, isAmong, KEPT_WITHIN, sortByLoglik } from './maxima';
import { Problem } from './problem';
import { Outcome } from './shared';

/** Leaving out the degenerate local searches, and any that merged with them. */
function highestSound(problem: Problem): f64 {
  let highest = problem.bestLoglik;
  for (let at = 0; at < problem.searches.length; at++) {
    const search = problem.searches.at(at);
    if (!search.isDegenerate && search.outcome !== Outcome.merged) highest = max(highest, search.bestLoglik);
  }
  return highest;
}

/** Reopens the distinct results of a device, so that the CPU can finish them. */
export function reopenDistinct(problem: Problem): void {
  const searches = problem.searches;
  const size = problem.candidate.size;
  const highest = problem.hasRefused ? highestSound(problem) : problem.highest;
  sortByLoglik(searches);
  for (let at = 0; at < searches.length; at++) {
    const search = searches.at(at);
    if (search.outcome === Outcome.merged || search.bestLoglik === -Infinity) continue;
    const isFarBehind = search.bestLoglik < highest - KEPT_WITHIN;
    if (isFarBehind || isAmong(search, searches, at, size) || approachesAny(search, problem.maxima, size))
      search.outcome = Outcome.merged;
  }
  for (let at = 0; at < searches.length; at++) if (searches.at(at).outcome !== Outcome.merged) searches.at(at).reopen();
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
