// Which local searches are at the same maximum, and which maxima are worth keeping.
// Distances are the largest difference in any parameter. Windows are scaled, so parameters are near one or smaller.
import { List } from '../../backends/assembly/memory';
import { isWithin } from './algebra';
import { LocalSearch, StartKind } from './local-search';
import { Outcome } from './shared';

/**
 * A maximum this far below the best is forgotten. Nearer ones may overtake it as the window moves, since one return of
 * 3.5 standard deviations costs a normal model this much. With 1, twelve of arch85's 98,940 fits on the S&P 500 of
 * 1993 to 2000 lose over 0.1.
 */
export const KEPT_WITHIN: f64 = 6;
/** Each one kept costs a local search on every later window. With only the best, 81 of those fits lose over 0.1. */
const MOST_KEPT = 6;

/**
 * Ends this close in log-likelihood and in distance are one maximum, since one that is behind is located only coarsely.
 */
const SAME_LOGLIK: f64 = 0.05;
const SAME_POSITION: f64 = 0.015;

/**
 * A local search is given up for a known maximum only where a parabola can be trusted: within this drop, which is about
 * 2.5 standard errors, and this distance.
 */
const APPROACH_DROP: f64 = 3;
const APPROACH_DISTANCE: f64 = 0.1;
/** A perturbed one is looking for a maximum that is close by, so it must all but arrive. */
const PERTURBED_APPROACH_DROP: f64 = 0.01;
/**
 * Towards a maximum the tangent rises by at least the drop, and on a parabola by twice it. This is as far above that.
 */
const MOST_TANGENT_RISE: f64 = 3;

/** Whether a local search is on the slope of a maximum, as a concave surface between the two would have it. */
function approaches(search: LocalSearch, maximum: LocalSearch, size: i32): bool {
  const drop = maximum.bestLoglik - search.bestLoglik;
  const mostDrop = search.startKind === StartKind.perturbed ? PERTURBED_APPROACH_DROP : APPROACH_DROP;
  if (!(drop >= 0 && drop < mostDrop)) return false;
  if (!isWithin(search.position, maximum.position, APPROACH_DISTANCE, size)) return false;
  let rise: f64 = 0;
  for (let index = 0; index < size; index++)
    rise += search.bestGradient[index] * (maximum.position[index] - search.position[index]);
  return rise >= drop && rise <= MOST_TANGENT_RISE * drop;
}

function coincide(higher: LocalSearch, lower: LocalSearch, size: i32): bool {
  const isLevel = higher.bestLoglik - lower.bestLoglik < SAME_LOGLIK;
  return (isLevel && isWithin(higher.position, lower.position, SAME_POSITION, size)) || approaches(lower, higher, size);
}

export function approachesAny(search: LocalSearch, others: List<LocalSearch>, size: i32): bool {
  for (let at = 0; at < others.length; at++) {
    const other = others.at(at);
    if (other.outcome === Outcome.converged && approaches(search, other, size)) return true;
  }
  return false;
}

/** Whether it is at the same maximum as one of the first `count` of some higher ones. */
export function isAmong(search: LocalSearch, others: List<LocalSearch>, count: i32, size: i32): bool {
  for (let at = 0; at < count; at++) {
    const other = others.at(at);
    if (other.outcome !== Outcome.merged && coincide(other, search, size)) return true;
  }
  return false;
}

/** Best first. */
export function sortByLoglik(searches: List<LocalSearch>): void {
  for (let next = 1; next < searches.length; next++) {
    const search = searches.at(next);
    let at = next;
    for (; at > 0 && searches.at(at - 1).bestLoglik < search.bestLoglik; at--) searches.put(at, searches.at(at - 1));
    searches.put(at, search);
  }
}

/** Leaves the distinct maxima that are worth keeping, best first, and moves the rest to `spare`. */
export function keepDistinct(maxima: List<LocalSearch>, spare: List<LocalSearch>, size: i32): void {
  sortByLoglik(maxima);
  let kept = 0;
  for (let at = 0; at < maxima.length; at++) {
    const search = maxima.at(at);
    const isFarBehind = search.bestLoglik < maxima.at(0).bestLoglik - KEPT_WITHIN;
    if (kept === MOST_KEPT || isFarBehind || isAmong(search, maxima, kept, size)) spare.push(search);
    else maxima.put(kept++, search);
  }
  maxima.length = kept;
}
