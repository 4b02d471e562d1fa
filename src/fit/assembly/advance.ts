// Moves a problem's local searches on by one evaluation. They compete, so that little is spent on those that will lose.
import { LocalSearch, StartKind } from './local-search';
import { approachesAny } from './maxima';
import { Precision } from './precision';
import { Problem } from './problem';
import { screenEnd, screenProgress } from './screening';
import { Outcome } from './shared';

/** A maximum that is behind need only be known to be so. It is located to this share of its distance from the best. */
const COARSENESS: f64 = 0.003;
/** No greater distance counts. So the tolerance stays under 0.01, and a poor start is not taken for a maximum. */
const MOST_BEHIND: f64 = 3;

function toleranceOf(problem: Problem, search: LocalSearch, highest: f64, precision: Precision): f64 {
  if (search.startKind === StartKind.perturbed || problem.refusedTier <= search.tier) return precision.tolerance;
  const behind = highest - max(search.bestLoglik, search.loglik);
  return behind > 0 ? max(precision.tolerance, COARSENESS * min(behind, MOST_BEHIND)) : precision.tolerance;
}

/** These may have stopped on the way to a degenerate maximum, above the sound ones. */
function reopenCoarse(problem: Problem, earlierRefusedTier: i32): void {
  for (let at = 0; at < problem.searches.length; at++) {
    const search = problem.searches.at(at);
    if (search.tier < problem.refusedTier || search.tier >= earlierRefusedTier) continue;
    if (search.outcome === Outcome.converged && search.isCoarse && !search.isDegenerate) search.reopen();
  }
}

/** The highest that the maxima and local searches of a tier have reached, given the place of its first local search. */
function highestFrom(problem: Problem, first: i32): f64 {
  const searches = problem.searches;
  const tier = searches.at(first).tier;
  let highest = problem.bestLoglikIn(tier);
  for (let at = first; at < searches.length && searches.at(at).tier === tier; at++) {
    const search = searches.at(at);
    if (search.bestLoglik > highest && !search.hasFailed && !search.isDegenerate) highest = search.bestLoglik;
  }
  return highest;
}

/** Advances each local search, whose point has been evaluated. */
export function advance(problem: Problem, precision: Precision, inDoubles: bool): void {
  const searches = problem.searches;
  const size = problem.candidate.size;
  const refusedTier = problem.refusedTier;
  let highest: f64 = -Infinity;
  for (let at = 0; at < searches.length; at++) {
    const search = searches.at(at);
    if (at === 0 || search.tier > searches.at(at - 1).tier) highest = max(highest, highestFrom(problem, at));
    if (search.outcome !== Outcome.running) continue;
    search.inDoubles = inDoubles;
    search.advance(toleranceOf(problem, search, highest, precision), precision);
    if (search.bestLoglik > highest) highest = search.bestLoglik;
    if (search.outcome !== Outcome.running) screenEnd(problem, search);
    else if (approachesAny(search, problem.maxima, size) || approachesAny(search, searches, size))
      search.outcome = Outcome.merged;
    else screenProgress(problem, search);
  }
  if (problem.refusedTier < refusedTier) reopenCoarse(problem, refusedTier);
}
