// Drives a model's local searches in step, with one batch of evaluations a round. Local searches that have ended leave
// the batch. Where the kernel allows, they local search in single precision, which has twice the lanes, and double
// precision takes over what that cannot finish.
import { LocalSearch } from './local-search';
import { Outcome, Suggestion } from './codes';
import { ask } from './window-search';
import { invertProducts } from './curvature';
import { evaluateOutside, findCurvature } from './host';
import { evaluate, Kernel, Point, readProducts, sumProducts } from './lanes';
import { List, mailbox } from './memory';
import { Problem } from './problem';
import { Precision, SearchState } from './search-state';
import { copyInto } from './vectors';

const SINGLE = new Precision(5e-5, 1e-7, 150);
const DOUBLE = new Precision(5e-5, 0, 600);

/** A log-likelihood in single precision is trusted if double precision agrees to this, for each day of the window. */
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

function findProducts<Real>(state: SearchState, kernel: Kernel, mostDays: i32): void {
  for (let first = 0; first < fresh.length;) {
    const count = sumProducts<Real>(kernel, fresh, first, mostDays);
    for (let lane = 0; lane < count; lane++) {
      const search = changetype<LocalSearch>(fresh.at(first++));
      readProducts<Real>(kernel, lane, max(1, f64(search.window.length) / mostDays), state.products);
      invertProducts(search.inverse, state.products, sizeof<Real>() === 4 ? 2e-6 : 1e-9, state.size);
    }
  }
}

/**
 * The local searches of these problems that are still under way, each with its curvature.
 * @param mostDays how much of a window fresh curvature is taken from
 */
export function nextBatch(state: SearchState, problems: List<Problem>, isFine: bool, mostDays: i32): List<Point> {
  batch.length = fresh.length = 0;
  for (let index = 0; index < problems.length; index++) {
    const searches = problems.at(index).searches;
    for (let at = 0; at < searches.length; at++) {
      const search = searches.at(at);
      if (search.outcome !== Outcome.running) continue;
      batch.push(search);
      if (search.needsCurvature) fresh.push(search);
      search.needsCurvature = false;
    }
  }
  const kernel = state.kernel;
  if (kernel && kernel.hasSingles && !isFine) findProducts<f32>(state, kernel, mostDays);
  else if (kernel && kernel.hasProducts) findProducts<f64>(state, kernel, mostDays);
  else {
    for (let at = 0; at < fresh.length; at++) {
      const search = changetype<LocalSearch>(fresh.at(at));
      findCurvature(state.index, changetype<usize>(search.window), changetype<usize>(search.parameters));
      invertProducts(search.inverse, mailbox.numbers, 1e-9, state.size);
    }
  }
  return batch;
}

/** Reads a log-likelihood and its gradient from the mailbox. */
export function receive(point: Point, size: i32): void {
  point.loglik = mailbox.number();
  mailbox.readInto(point.gradient, size);
}

function evaluateBatch(state: SearchState, isFine: bool): void {
  const kernel = state.kernel;
  if (kernel && isFine) evaluate<f64>(kernel, batch, false);
  else if (kernel) evaluate<f32>(kernel, batch, false);
  else {
    for (let at = 0; at < batch.length; at++) {
      const point = batch.at(at);
      evaluateOutside(state.index, changetype<usize>(point.window), changetype<usize>(point.parameters));
      receive(point, state.size);
    }
  }
}

function runRound(state: SearchState, isFine: bool): void {
  evaluateBatch(state, isFine);
  // A few long local searches outlast the rest by many rounds, so finished problems leave the list.
  let kept = 0;
  for (let at = 0; at < busy.length; at++)
    if (busy.at(at).advance(isFine ? DOUBLE : SINGLE, isFine)) busy.put(kept++, busy.at(at));
  busy.length = kept;
}

function runRounds(state: SearchState, isFine: bool): void {
  busy.length = 0;
  for (let at = 0; at < state.open.length; at++)
    if (isFine || !state.open.at(at).window.isLopsided) busy.push(state.open.at(at));
  while (nextBatch(state, busy, isFine, i32.MAX_VALUE).length > 0) runRound(state, isFine);
}

function finish(state: SearchState): void {
  runRounds(state, true);
  while (state.open.length > 0) state.open.pop().settle();
}

/** Runs every local search that has been begun. */
export function solve(state: SearchState): void {
  const kernel = state.kernel;
  if (kernel && kernel.hasSingles) {
    runRounds(state, false);
    for (let at = 0; at < state.open.length; at++) state.open.at(at).reopenUnfinished();
  }
  finish(state);
}

/**
 * Finds the log-likelihood and one-step forecast of each problem's best maximum in double precision. One that single
 * precision misjudged, or could not locate finely enough, is searched from again. One whose forecast is refused gives
 * way to the next.
 */
export function confirm(state: SearchState, problems: List<Problem>): void {
  const kernel = state.kernel;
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
        copyInto(best.parameters, best.position, state.size);
        batch.push(best);
        busy.push(problem);
      }
    }
    if (batch.length === 0 && state.open.length === 0) return;
    evaluate<f64>(kernel, batch, true);
    for (let at = 0; at < busy.length; at++) {
      const best = changetype<LocalSearch>(batch.at(at));
      best.isConfirmed = best.isFine || abs(best.loglik - best.bestLoglik) < DAILY_AGREEMENT * best.window.length;
      if (best.isConfirmed) {
        best.bestLoglik = best.loglik;
        // A refused maximum may have pushed sound ones off the list.
        if (busy.at(at).refusesForecast()) ask(Suggestion.fixed, busy.at(at));
      } else {
        // A false log-likelihood may have pushed true maxima off the list, so they are sought again.
        const wasFalse = !(abs(best.loglik - best.bestLoglik) < FALSE_BY);
        busy.at(at).reopenBest();
        if (wasFalse) ask(Suggestion.fixed, busy.at(at));
      }
    }
    finish(state);
  }
}
