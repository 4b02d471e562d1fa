// Where to look for maxima beyond those that a window inherits. The effort follows the signs that there are more.
//
// The rates are budgets, not derived values. They are about the least with which real series of stocks, indices and
// Bitcoin keep the accuracy that bench/accuracy.js shows. At low orders most misses are ripples, which small
// perturbations find. At high orders they are far away, and only random starts do.
import { Candidate } from './candidate';
import { StartKind } from './local-search';
import { NO_TIER, Problem } from './problem';
import { Suggestion } from './shared';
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
/** Neighbours' starts cannot find a maximum that only this model has, so it keeps some. Nine neighbours reach this. */
const LEAST_STARTS: f64 = 0.1;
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
/** Ripples are more likely where there are other maxima. This is for each in the mean over all models, up to a limit. */
const PERTURBATIONS_PER_MEAN_RIVAL: f64 = 2;
const MOST_FOR_RIVALS: f64 = 1.5;
/** On a leading window, and more on one that is wholly new. Without any, that share could never rise from zero. */
const LEAST_SMALL_PERTURBATIONS: f64 = 0.5;
const COLD_SMALL_PERTURBATIONS: f64 = 2.5;
/** Beside one ripple there are usually several, and each finds just one of them. */
const PERTURBATIONS_IF_RIPPLED: f64 = 6;

/**
 * Where all else is degenerate, the sound maxima may draw one start in twenty, or in 140 for a model whose small
 * basins need many cold starts. So many miss them about once in thirty times.
 */
const LEAST_LAST_RESORT_STARTS: f64 = 72;
const MOST_LAST_RESORT_STARTS: f64 = 480;
const LAST_RESORT_PER_COLD_START: f64 = 24;

/** A model's cold starts are halved by so many neighbours, and fall with the square of any more. */
const HALVING_NEIGHBOURS: f64 = 2;

/** Some of GARJI's maxima draw no random start in a hundred, so extra starts bring large perturbations with them. */
const EXTRA_STARTS_PER_PERTURBATION = 2;

let generator: u64 = 0;

/** A number in (0, 1) that depends only on the model and window being explored, by Steele, Lea and Flood's SplitMix. */
export function draw(): f64 {
  generator += (u64(0x9e3779b9) << 32) | 0x7f4a7c15;
  let mixed = (generator ^ (generator >> 30)) * ((u64(0xbf58476d) << 32) | 0x1ce4e5b9);
  mixed = (mixed ^ (mixed >> 27)) * ((u64(0x94d049bb) << 32) | 0x133111eb);
  return (f64(u32((mixed ^ (mixed >> 31)) >> 32)) + 0.5) / 4294967296;
}

function seed(search: WindowSearch, candidate: Candidate, tier: i32): void {
  generator = (u64(candidate.seed + tier) << 32) | u32(search.number);
}

/** Begins a whole number of starts, with this expectation. */
function beginSome(expected: f64, kind: Suggestion, problem: Problem): void {
  for (let count = i32(expected + draw()); count > 0; count--) beginSuggested(kind, problem, 0);
}

/** Begins the extra start with this number, which is counted from one. */
export function beginExtraStart(search: WindowSearch, candidate: Candidate, tier: i32): void {
  seed(search, candidate, tier);
  const problem = search.problems.at(candidate.index);
  beginSuggested(Suggestion.random, problem, tier);
  if (candidate.coldPerturbations > 0 && tier % EXTRA_STARTS_PER_PERTURBATION === 0 && problem.bestIn(tier))
    beginSuggested(Suggestion.largePerturbation, problem, tier);
}

/** Begins them from each maximum that is the best up to its tier, once. */
export function beginConditionalStarts(problem: Problem): void {
  if (!problem.candidate.hasConditionalStarts) return;
  let best = problem.bestIn(NO_TIER);
  while (best) {
    if (!best.isConditioned) beginSuggested(Suggestion.conditional, problem, best.tier);
    best.isConditioned = true;
    best = problem.bestIn(best.tier - 1);
  }
}

/** How much of a search from nothing the model is given. */
function coldShareOf(search: WindowSearch, candidate: Candidate): f64 {
  return search.novelty / (1 + (f64(candidate.neighbours.length) / HALVING_NEIGHBOURS) ** 2);
}

function countSmallPerturbations(search: WindowSearch, problem: Problem): f64 {
  const earned = min(MOST_SMALL_PERTURBATIONS, (PERTURBATIONS_PER_RIPPLE * search.ripples) / search.perturbations);
  const forRivals = min(MOST_FOR_RIVALS, PERTURBATIONS_PER_MEAN_RIVAL * search.meanRivals);
  const least = search.leads ? LEAST_SMALL_PERTURBATIONS + COLD_SMALL_PERTURBATIONS * search.novelty : 0;
  return max(earned, max(forRivals, least)) + (problem.isRippled ? PERTURBATIONS_IF_RIPPLED : 0);
}

/** @param outlying how far the window shows an outlier, from 0 to 1 */
function countRandomStarts(search: WindowSearch, problem: Problem, outlying: f64): f64 {
  const candidate = problem.candidate;
  const neighbours = f64(candidate.neighbours.length);
  let usual: f64 = 0;
  if (search.leads) {
    usual = max(LEAST_STARTS, LONE_STARTS / Math.pow(1 + neighbours, NEIGHBOUR_POWER)) + outlying;
    usual += STARTS_PER_OWN_RIVAL * problem.rivals + STARTS_PER_MEAN_RIVAL * search.meanRivals;
  }
  const cold = coldShareOf(search, candidate) * candidate.coldStarts;
  // A sound basin can be small, so a fit is searched thoroughly before it first fails as degenerate.
  const parent = search.parent;
  const isAboutToFail =
    !problem.bestIn(0) &&
    problem.refusedTier === 0 &&
    (!parent || parent.problems.at(candidate.index).bestIn(0) !== null);
  const lastResort = min(MOST_LAST_RESORT_STARTS, LAST_RESORT_PER_COLD_START * candidate.coldStarts);
  return usual * candidate.randomStartShare + cold + (isAboutToFail ? max(LEAST_LAST_RESORT_STARTS, lastResort) : 0);
}

/** Begins further local searches on a problem whose first ones have ended. */
export function explore(search: WindowSearch, candidate: Candidate): void {
  const problem = search.problems.at(candidate.index);
  const best = problem.bestIn(0);
  const hasMoved =
    best !== null &&
    best.startKind === StartKind.inherited &&
    best.bestLoglik - best.startingLoglik > LARGE_MOVE / candidate.randomStartShare;
  // The maximum that was the best may have turned degenerate, and left only a poor one.
  const parent = search.parent;
  const hasLostBest = parent !== null && problem.isOvertaken && !parent.problems.at(candidate.index).isOvertaken;
  seed(search, candidate, 0);
  const isNovel = parent !== null && draw() < coldShareOf(search, candidate);
  if (!best || hasLostBest || ((hasMoved || isNovel) && !candidate.follows))
    beginSuggested(Suggestion.fixed, problem, 0);

  const excessKurtosis = max(0, search.signs.kurtosis - ORDINARY_KURTOSIS);
  const outlying = search.leads ? min(1, excessKurtosis / (OUTLYING_KURTOSIS - ORDINARY_KURTOSIS)) : 0;
  if (best && candidate.hasSmallPerturbation)
    beginSome(countSmallPerturbations(search, problem), Suggestion.smallPerturbation, problem);
  if (best && candidate.hasLargePerturbation) {
    const count = MOST_LARGE_PERTURBATIONS * outlying + search.novelty * candidate.coldPerturbations;
    beginSome(count, Suggestion.largePerturbation, problem);
  }
  beginSome(countRandomStarts(search, problem, outlying), Suggestion.random, problem);
}
