// Where to look for maxima beyond those that a window inherits. The effort follows the signs that there are more.
//
// The rates are budgets, not derived values. Of arch85's 98,940 fits on the S&P 500 of 1993 to 2000, 12 lose over 0.01
// in log-likelihood without the usual random starts, 12 without those for rivals, and 36 without small perturbations.
// None there needs those for outliers. With all the rates doubled, 18 gain over 0.01 and none over 0.1.
import { Candidate } from './candidate';
import { StartKind } from './local-search';
import { Problem } from './problem';
import { Suggestion, THOROUGH_STARTS } from './shared';
import { beginSuggested } from './starts';
import { WindowSearch } from './window-search';

/**
 * When an inherited maximum has moved by this much log-likelihood, which is 1.4 standard errors, the new days may have
 * made others.
 */
const LARGE_MOVE: f64 = 1;

// Random starts are spent on leading windows, which pass on what they find. These are expected numbers for each model.
/**
 * For a model with no neighbours. Neighbours pass on what they find, so it falls as a power of their number plus one.
 */
const LONE_STARTS: f64 = 4;
const NEIGHBOUR_POWER: f64 = 1.6;
/** Neighbours' starts cannot find a maximum that only this model has, so it keeps some. Four neighbours reach this. */
const LEAST_STARTS: f64 = 0.4;
/** For each maximum beyond the first: of its own, and in the mean over all models, which is the steadier sign. */
const STARTS_PER_OWN_RIVAL: f64 = 0.3;
const STARTS_PER_MEAN_RIVAL: f64 = 0.7;

/**
 * An outlier adds up to one random start, as the kurtosis goes between these. In 500 days that are otherwise normal,
 * they are one return of about 8 and of 12 standard deviations.
 */
const ORDINARY_KURTOSIS: f64 = 10;
const OUTLYING_KURTOSIS: f64 = 30;
/** It adds more large perturbations than that, since they are aimed at the maxima that an outlier makes. */
const MOST_LARGE_PERTURBATIONS: f64 = 1.5;

/** Small perturbations follow the share of recent ones that found a ripple: one a window, if one in so many did. */
const PERTURBATIONS_PER_RIPPLE: f64 = 30;
const MOST_SMALL_PERTURBATIONS: f64 = 2;
/** On a leading window. Without any, that share could never rise from zero. */
const LEAST_SMALL_PERTURBATIONS: f64 = 0.5;

let generator: u64 = 0;

/** A number in (0, 1) that depends only on the model and window being explored, by Steele, Lea and Flood's SplitMix. */
export function draw(): f64 {
  generator += (u64(0x9e3779b9) << 32) | 0x7f4a7c15;
  let mixed = (generator ^ (generator >> 30)) * ((u64(0xbf58476d) << 32) | 0x1ce4e5b9);
  mixed = (mixed ^ (mixed >> 27)) * ((u64(0x94d049bb) << 32) | 0x133111eb);
  return (f64(u32((mixed ^ (mixed >> 31)) >> 32)) + 0.5) / 4294967296;
}

function seed(search: WindowSearch, candidate: Candidate, round: i32): void {
  generator = (u64(candidate.seed + round) << 32) | u32(search.number);
}

/** Begins a whole number of starts, with this expectation. */
function beginSome(expected: f64, kind: Suggestion, problem: Problem): void {
  for (let count = i32(expected + draw()); count > 0; count--) beginSuggested(kind, problem);
}

/** Begins so many random starts. Each round has its own. */
export function beginRandomStarts(search: WindowSearch, candidate: Candidate, count: i32, round: i32): void {
  seed(search, candidate, round);
  beginSome(count, Suggestion.random, search.problems.at(candidate.index));
}

/** Begins further local searches on a problem whose first ones have ended. */
export function explore(search: WindowSearch, candidate: Candidate, extraStarts: i32): void {
  const problem = search.problems.at(candidate.index);
  const best = problem.best;
  const hasMoved =
    best !== null &&
    best.startKind === StartKind.inherited &&
    best.bestLoglik - best.startingLoglik > LARGE_MOVE / candidate.randomStartShare;
  // The maximum that was the best may have turned degenerate, and left only a poor one.
  const parent = search.parent;
  const hasLostBest = parent !== null && problem.isOvertaken && !parent.problems.at(candidate.index).isOvertaken;
  if (!best || hasLostBest || (hasMoved && !candidate.follows)) beginSuggested(Suggestion.fixed, problem);

  let outlying: f64 = 0;
  let randomStarts: f64 = 0;
  if (search.leads) {
    outlying = min(1, max(0, search.signs.kurtosis - ORDINARY_KURTOSIS) / (OUTLYING_KURTOSIS - ORDINARY_KURTOSIS));
    const usual = max(LEAST_STARTS, LONE_STARTS / Math.pow(1 + candidate.neighbours.length, NEIGHBOUR_POWER));
    const rivals = max(0, problem.maxima.length - 1);
    randomStarts = usual + STARTS_PER_OWN_RIVAL * rivals + STARTS_PER_MEAN_RIVAL * search.meanRivals + outlying;
  }
  // A sound basin can be small, so a fit is searched thoroughly before it first fails as degenerate.
  if (!best && problem.hasRefused && (!parent || parent.problems.at(candidate.index).best !== null))
    randomStarts += THOROUGH_STARTS / candidate.randomStartShare;
  const earned = min(MOST_SMALL_PERTURBATIONS, (PERTURBATIONS_PER_RIPPLE * search.ripples) / search.perturbations);
  const perturbations = max(earned, search.leads ? LEAST_SMALL_PERTURBATIONS : 0);

  seed(search, candidate, 0);
  if (best && candidate.hasSmallPerturbation) beginSome(perturbations, Suggestion.smallPerturbation, problem);
  if (best && candidate.hasLargePerturbation)
    beginSome(MOST_LARGE_PERTURBATIONS * outlying, Suggestion.largePerturbation, problem);
  beginSome(randomStarts * candidate.randomStartShare + extraStarts, Suggestion.random, problem);
}
