// Where to look for maxima beyond those that a window inherits. The effort follows the signs that there are more.
import { Source } from './local-search';
import { Suggestion } from './codes';
import { ask, Column } from './window-search';
import { Problem } from './problem';
import { Terrain } from './search-state';

/** When an inherited maximum has moved by this much log-likelihood, the new days may have made others. */
const UPHEAVAL: f64 = 1;

/** Random starts before a fit first fails as degenerate. As many as `fit` makes, since a sound basin can be small. */
const LAST_RESORT = 24;

let state: u64 = 0;

/** A number in (0, 1) that depends only on the model and window being explored, by Steele, Lea and Flood's SplitMix. */
export function draw(): f64 {
  state += (u64(0x9e3779b9) << 32) | 0x7f4a7c15;
  let mixed = (state ^ (state >> 30)) * ((u64(0xbf58476d) << 32) | 0x1ce4e5b9);
  mixed = (mixed ^ (mixed >> 27)) * ((u64(0x94d049bb) << 32) | 0x133111eb);
  return (f64(u32((mixed ^ (mixed >> 31)) >> 32)) + 0.5) / 4294967296;
}

function repeat(expected: f64, kind: Suggestion, problem: Problem): void {
  for (let count = i32(expected + draw()); count > 0; count--) ask(kind, problem);
}

function seed(column: Column, terrain: Terrain, round: i32): void {
  state = (u64(terrain.seed + round) << 32) | u32(column.number);
}

/** Begins so many random starts. Each round has its own. */
export function scatterStarts(column: Column, terrain: Terrain, count: i32, round: i32): void {
  seed(column, terrain, round);
  repeat(count, Suggestion.random, column.problems.at(terrain.index));
}

/** Begins further climbs on a problem whose first ones have ended. */
export function explore(column: Column, terrain: Terrain, extraStarts: i32): void {
  const problem = column.problems.at(terrain.index);
  const best = problem.best;
  const hasMoved =
    best !== null &&
    best.source === Source.inherited &&
    best.height - best.startingHeight > UPHEAVAL / terrain.scouting;
  // The maximum that was the best may have turned degenerate, and left only a poor one.
  const parent = column.parent;
  const hasLostBest = parent !== null && problem.isOvertaken && !parent.problems.at(terrain.index).isOvertaken;
  if (!best || hasLostBest || (hasMoved && !terrain.follows)) ask(Suggestion.fixed, problem);

  // These are expected numbers of starts.
  let outlying: f64 = 0;
  let scouts: f64 = 0;
  if (column.leads) {
    outlying = min(1, max(0, column.window.kurtosis - 10) / 20);
    scouts = terrain.usualScouts + 0.3 * max(0, problem.maxima.length - 1) + 0.7 * column.rivals + outlying;
  }
  const nudges = max(column.leads ? 0.5 : 0, min(2, (30 * column.ripples) / column.nudges));

  if (!best && problem.hasRefused && (!parent || parent.problems.at(terrain.index).best !== null))
    scouts += LAST_RESORT / terrain.scouting;

  seed(column, terrain, 0);
  if (best && terrain.canNudge) repeat(nudges, Suggestion.nudge, problem);
  if (best && terrain.canLeap) repeat(1.5 * outlying, Suggestion.leap, problem);
  repeat(scouts * terrain.scouting + extraStarts, Suggestion.random, problem);
}
