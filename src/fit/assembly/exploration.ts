// Where to look for maxima beyond those that a window inherits. The effort follows the signs that there are more.
import { StartKind } from './local-search';
import { Suggestion } from './codes';
import { ask, WindowSearch } from './window-search';
import { Problem } from './problem';
import { SearchState } from './search-state';

/** When an inherited maximum has moved by this much log-likelihood, the new days may have made others. */
const UPHEAVAL: f64 = 1;

/** Random starts before a fit first fails as degenerate. As many as `fit` makes, since a sound basin can be small. */
const LAST_RESORT = 24;

let generator: u64 = 0;

/** A number in (0, 1) that depends only on the model and window being explored, by Steele, Lea and Flood's SplitMix. */
export function draw(): f64 {
  generator += (u64(0x9e3779b9) << 32) | 0x7f4a7c15;
  let mixed = (generator ^ (generator >> 30)) * ((u64(0xbf58476d) << 32) | 0x1ce4e5b9);
  mixed = (mixed ^ (mixed >> 27)) * ((u64(0x94d049bb) << 32) | 0x133111eb);
  return (f64(u32((mixed ^ (mixed >> 31)) >> 32)) + 0.5) / 4294967296;
}

function repeat(expected: f64, kind: Suggestion, problem: Problem): void {
  for (let count = i32(expected + draw()); count > 0; count--) ask(kind, problem);
}

function seed(column: WindowSearch, state: SearchState, round: i32): void {
  generator = (u64(state.seed + round) << 32) | u32(column.number);
}

/** Begins so many random starts. Each round has its own. */
export function scatterStarts(column: WindowSearch, state: SearchState, count: i32, round: i32): void {
  seed(column, state, round);
  repeat(count, Suggestion.random, column.problems.at(state.index));
}

/** Begins further local searches on a problem whose first ones have ended. */
export function explore(column: WindowSearch, state: SearchState, extraStarts: i32): void {
  const problem = column.problems.at(state.index);
  const best = problem.best;
  const hasMoved =
    best !== null &&
    best.source === StartKind.inherited &&
    best.bestLoglik - best.startingLoglik > UPHEAVAL / state.randomStartShare;
  // The maximum that was the best may have turned degenerate, and left only a poor one.
  const parent = column.parent;
  const hasLostBest = parent !== null && problem.isOvertaken && !parent.problems.at(state.index).isOvertaken;
  if (!best || hasLostBest || (hasMoved && !state.follows)) ask(Suggestion.fixed, problem);

  // These are expected numbers of starts.
  let outlying: f64 = 0;
  let randomStarts: f64 = 0;
  if (column.leads) {
    outlying = min(1, max(0, column.window.kurtosis - 10) / 20);
    randomStarts =
      state.usualRandomStarts + 0.3 * max(0, problem.maxima.length - 1) + 0.7 * column.otherMaxima + outlying;
  }
  const perturbations = max(column.leads ? 0.5 : 0, min(2, (30 * column.nearbyMaxima) / column.perturbations));

  if (!best && problem.hasRefused && (!parent || parent.problems.at(state.index).best !== null))
    randomStarts += LAST_RESORT / state.randomStartShare;

  seed(column, state, 0);
  if (best && state.hasSmallPerturbation) repeat(perturbations, Suggestion.smallPerturbation, problem);
  if (best && state.hasLargePerturbation) repeat(1.5 * outlying, Suggestion.largePerturbation, problem);
  repeat(randomStarts * state.randomStartShare + extraStarts, Suggestion.random, problem);
}
