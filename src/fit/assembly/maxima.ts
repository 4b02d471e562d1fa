// Which local searches are at the same maximum, and which maxima are worth keeping.
// Distances are the largest difference in any parameter. Windows are scaled, so parameters are near one or smaller.
import { List } from '../../backends/assembly/memory';
import { rowOf, Vector } from '../../backends/assembly/vectors';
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

/** A maximum that extra starts have found again is kept beside the first only if it is higher by more than this. */
const HIGHER_BY: f64 = 0.002;

/**
 * A local search is given up for a known maximum only where a parabola can be trusted: within this drop, which is about
 * 2.5 standard errors, and this distance.
 */
const APPROACH_DROP: f64 = 3;
const APPROACH_DISTANCE: f64 = 0.04;
/** Kinks make maxima that are nearer to each other. With 0.1 for both, half as many more of arch85's fits fall short. */
const KINKED_APPROACH_DISTANCE: f64 = 0.02;
/** A perturbed one is looking for a maximum that is close by, so it must all but arrive. */
const PERTURBED_APPROACH_DROP: f64 = 0.01;
/**
 * Towards a maximum the tangent rises by at least the drop, and on a parabola by twice it. This is as far above that.
 */
const MOST_TANGENT_RISE: f64 = 3;

/**
 * Whether two local searches are within reach, in the parameters that the data say something about. Any other has a
 * variance near one, and may differ by two. The allowance falls fast, to 0.02 at a standard error of 0.3.
 */
export function isNear(one: LocalSearch, other: LocalSearch, reach: f64): bool {
  const size = one.candidate.size;
  for (let index = 0; index < size; index++) {
    const excess = abs(one.position[index] - other.position[index]) - reach;
    if (excess <= 0) continue;
    const variance = min(rowOf(one.inverse, index, size)[index], rowOf(other.inverse, index, size)[index]);
    if (excess > 2 * variance * variance) return false;
  }
  return true;
}

/** Whether a local search is on the slope of a maximum, as a concave surface between the two would have it. */
function approaches(search: LocalSearch, maximum: LocalSearch, size: i32): bool {
  const drop = maximum.bestLoglik - search.bestLoglik;
  const mostDrop = search.startKind === StartKind.perturbed ? PERTURBED_APPROACH_DROP : APPROACH_DROP;
  if (!(drop >= 0 && drop < mostDrop)) return false;
  if (!isNear(search, maximum, search.candidate.smooth ? APPROACH_DISTANCE : KINKED_APPROACH_DISTANCE)) return false;
  let rise: f64 = 0;
  for (let index = 0; index < size; index++)
    rise += search.bestGradient[index] * (maximum.position[index] - search.position[index]);
  return rise >= drop && rise <= MOST_TANGENT_RISE * drop;
}

function coincide(higher: LocalSearch, lower: LocalSearch, size: i32): bool {
  const isLevel = higher.bestLoglik - lower.bestLoglik < SAME_LOGLIK;
  return (isLevel && isNear(lower, higher, SAME_POSITION)) || approaches(lower, higher, size);
}

export function approachesAny(search: LocalSearch, others: List<LocalSearch>, size: i32): bool {
  for (let at = 0; at < others.length; at++) {
    const other = others.at(at);
    if (other.outcome === Outcome.converged && other.tier <= search.tier && approaches(search, other, size))
      return true;
  }
  return false;
}

/** Whether it is at the same maximum as one of the first `count` of some higher ones. */
export function isAmong(search: LocalSearch, others: List<LocalSearch>, count: i32, size: i32): bool {
  for (let at = 0; at < count; at++) {
    const other = others.at(at);
    if (other.outcome !== Outcome.merged && other.tier <= search.tier && coincide(other, search, size)) return true;
  }
  return false;
}

export function isAtMaximum(point: Vector, maxima: List<LocalSearch>, tier: i32, size: i32): bool {
  for (let at = 0; at < maxima.length; at++)
    if (maxima.at(at).tier <= tier && isWithin(maxima.at(at).position, point, SAME_POSITION, size)) return true;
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

/** The lowest tier first, and otherwise as they were. */
export function sortByTier(searches: List<LocalSearch>): void {
  for (let next = 1; next < searches.length; next++) {
    const search = searches.at(next);
    let at = next;
    for (; at > 0 && searches.at(at - 1).tier > search.tier; at--) searches.put(at, searches.at(at - 1));
    searches.put(at, search);
  }
}

/** Whether it adds anything to the first `count` of the others, which are higher or of lower tiers. */
function isWorthKeeping(search: LocalSearch, others: List<LocalSearch>, count: i32, size: i32): bool {
  let ahead = 0;
  for (let at = 0; at < count; at++) {
    const other = others.at(at);
    const lead = other.bestLoglik - search.bestLoglik;
    if (lead >= 0 && ++ahead === MOST_KEPT) return false;
    if (lead > KEPT_WITHIN || (lead > -HIGHER_BY && coincide(other, search, size))) return false;
  }
  return true;
}

/** Leaves the distinct maxima that are worth keeping, best first, and moves the rest to `spare`. */
export function keepDistinct(maxima: List<LocalSearch>, spare: List<LocalSearch>, size: i32): void {
  sortByLoglik(maxima);
  sortByTier(maxima);
  let kept = 0;
  for (let at = 0; at < maxima.length; at++) {
    const search = maxima.at(at);
    if (isWorthKeeping(search, maxima, kept, size)) maxima.put(kept++, search);
    else spare.push(search);
  }
  maxima.length = kept;
  sortByLoglik(maxima);
}
