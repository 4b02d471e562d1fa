// Drives a model's climbs in step, with one batch of evaluations a round. Climbs that have ended leave the batch.
// Where the kernel allows, they climb in single precision, which has twice the lanes, and double precision takes over
// what that cannot finish.
import { Climb } from './local-search';
import { Outcome, Suggestion } from './codes';
import { ask } from './window-search';
import { invertProducts } from './curvature';
import { evaluateOutside, findCurvature } from './host';
import { evaluate, Kernel, Point, readProducts, sumProducts } from './lanes';
import { List, mailbox } from './memory';
import { Problem } from './problem';
import { Precision, Terrain } from './search-state';
import { copyInto } from './vectors';

const SINGLE = new Precision(5e-5, 1e-7, 150);
const DOUBLE = new Precision(5e-5, 0, 600);

/** A height in single precision is trusted if double precision agrees to this, for each day of the window. */
const DAILY_AGREEMENT = 2e-6;
const FALSE_BY = 0.1;

export function setPrecision(tolerance: f64, dailyNoise: f64, evaluations: i32): void {
  DOUBLE.tolerance = tolerance;
  DOUBLE.dailyNoise = dailyNoise;
  DOUBLE.evaluations = evaluations;
}

const batch = new List<Point>();
const fresh = new List<Point>();
const busy = new List<Problem>();

function findProducts<Real>(terrain: Terrain, kernel: Kernel, mostDays: i32): void {
  for (let first = 0; first < fresh.length;) {
    const count = sumProducts<Real>(kernel, fresh, first, mostDays);
    for (let lane = 0; lane < count; lane++) {
      const climb = changetype<Climb>(fresh.at(first++));
      readProducts<Real>(kernel, lane, max(1, f64(climb.window.length) / mostDays), terrain.products);
      invertProducts(climb.inverse, terrain.products, sizeof<Real>() === 4 ? 2e-6 : 1e-9, terrain.size);
    }
  }
}

/**
 * The climbs of these problems that are still under way, each with its curvature.
 * @param mostDays how much of a window fresh curvature is taken from
 */
export function nextBatch(terrain: Terrain, problems: List<Problem>, isFine: bool, mostDays: i32): List<Point> {
  batch.length = fresh.length = 0;
  for (let index = 0; index < problems.length; index++) {
    const climbs = problems.at(index).climbs;
    for (let at = 0; at < climbs.length; at++) {
      const climb = climbs.at(at);
      if (climb.outcome !== Outcome.climbing) continue;
      batch.push(climb);
      if (climb.needsCurvature) fresh.push(climb);
      climb.needsCurvature = false;
    }
  }
  const kernel = terrain.kernel;
  if (kernel && kernel.hasSingles && !isFine) findProducts<f32>(terrain, kernel, mostDays);
  else if (kernel && kernel.hasProducts) findProducts<f64>(terrain, kernel, mostDays);
  else {
    for (let at = 0; at < fresh.length; at++) {
      const climb = changetype<Climb>(fresh.at(at));
      findCurvature(terrain.index, changetype<usize>(climb.window), changetype<usize>(climb.parameters));
      invertProducts(climb.inverse, mailbox.numbers, 1e-9, terrain.size);
    }
  }
  return batch;
}

/** Reads a log-likelihood and its gradient from the mailbox. */
export function receive(point: Point, size: i32): void {
  point.loglik = mailbox.number();
  mailbox.readInto(point.gradient, size);
}

function evaluateBatch(terrain: Terrain, isFine: bool): void {
  const kernel = terrain.kernel;
  if (kernel && isFine) evaluate<f64>(kernel, batch, false);
  else if (kernel) evaluate<f32>(kernel, batch, false);
  else {
    for (let at = 0; at < batch.length; at++) {
      const point = batch.at(at);
      evaluateOutside(terrain.index, changetype<usize>(point.window), changetype<usize>(point.parameters));
      receive(point, terrain.size);
    }
  }
}

function runRound(terrain: Terrain, isFine: bool): void {
  evaluateBatch(terrain, isFine);
  // A few long climbs outlast the rest by many rounds, so finished problems leave the list.
  let kept = 0;
  for (let at = 0; at < busy.length; at++)
    if (busy.at(at).advance(isFine ? DOUBLE : SINGLE, isFine)) busy.put(kept++, busy.at(at));
  busy.length = kept;
}

function runRounds(terrain: Terrain, isFine: bool): void {
  busy.length = 0;
  for (let at = 0; at < terrain.open.length; at++)
    if (isFine || !terrain.open.at(at).window.isLopsided) busy.push(terrain.open.at(at));
  while (nextBatch(terrain, busy, isFine, i32.MAX_VALUE).length > 0) runRound(terrain, isFine);
}

function finish(terrain: Terrain): void {
  runRounds(terrain, true);
  while (terrain.open.length > 0) terrain.open.pop().settle();
}

/** Runs every climb that has been begun. */
export function solve(terrain: Terrain): void {
  const kernel = terrain.kernel;
  if (kernel && kernel.hasSingles) {
    runRounds(terrain, false);
    for (let at = 0; at < terrain.open.length; at++) terrain.open.at(at).reopenUnfinished();
  }
  finish(terrain);
}

/**
 * Finds the height and outlook of each problem's best maximum in double precision. One that single precision
 * misjudged, or could not locate finely enough, is climbed again. One whose forecast is refused gives way to the next.
 */
export function confirm(terrain: Terrain, problems: List<Problem>): void {
  const kernel = terrain.kernel;
  if (!kernel || !kernel.hasProducts) return;
  for (;;) {
    batch.length = busy.length = 0;
    for (let at = 0; at < problems.length; at++) {
      const problem = problems.at(at);
      const best = problem.best;
      if (!best || best.isConfirmed) continue;
      // It was behind when it ended, but behind a maximum that has been refused since.
      const wasBehind = best.isCoarse && problem.hasRefused;
      if (wasBehind || (!best.isFine && DOUBLE.tolerance < SINGLE.tolerance)) problem.reopenBest();
      else {
        copyInto(best.parameters, best.position, terrain.size);
        batch.push(best);
        busy.push(problem);
      }
    }
    if (batch.length === 0 && terrain.open.length === 0) return;
    evaluate<f64>(kernel, batch, true);
    for (let at = 0; at < busy.length; at++) {
      const best = changetype<Climb>(batch.at(at));
      best.isConfirmed = best.isFine || abs(best.loglik - best.height) < DAILY_AGREEMENT * best.window.length;
      if (best.isConfirmed) {
        best.height = best.loglik;
        // A refused maximum may have pushed sound ones off the list.
        if (busy.at(at).refusesForecast()) ask(Suggestion.fixed, busy.at(at));
      } else {
        // A false height may have pushed true maxima off the list, so they are sought again.
        const wasFalse = !(abs(best.loglik - best.height) < FALSE_BY);
        busy.at(at).reopenBest();
        if (wasFalse) ask(Suggestion.fixed, busy.at(at));
      }
    }
    finish(terrain);
  }
}
