// Finds the log-likelihood and one-step forecast of a problem's best maximum in double precision. One that single
// precision misjudged, or could not locate finely enough, is searched from again. One whose forecast is refused gives
// way to the next.
import { copyInto } from '../../backends/assembly/vectors';
import { hasProducts } from './evaluation';
import { LocalSearch } from './local-search';
import { DOUBLE, SINGLE } from './precision';
import { Problem } from './problem';
import { enqueue, Work } from './queues';
import { refusesForecast } from './screening';
import { Suggestion } from './shared';
import { beginSuggested } from './starts';

/** Single precision is trusted if double precision agrees to this for each day, which is 20 times its usual noise. */
const DAILY_AGREEMENT: f64 = 2e-6;
/** A log-likelihood that is out by this much was not merely rounded, and may have displaced true maxima. */
const FALSE_BY: f64 = 0.1;

/** Queues the best maximum for its forecast, or reopens it. False if there is nothing to confirm. */
export function beginConfirming(problem: Problem): bool {
  const best = problem.best;
  if (!best || best.isConfirmed || !hasProducts(problem.candidate)) return false;
  // It was behind when it ended, but behind a maximum that has been refused since.
  const wasBehind = best.isCoarse && problem.hasRefused;
  if (wasBehind || (!best.inDoubles && DOUBLE.tolerance < SINGLE.tolerance)) problem.reopenBest();
  else {
    copyInto(best.parameters, best.position, problem.candidate.size);
    enqueue(problem, best, Work.forecast);
  }
  return true;
}

export function judgeForecast(problem: Problem, best: LocalSearch): void {
  const error = abs(best.loglik - best.bestLoglik);
  best.isConfirmed = best.inDoubles || error < DAILY_AGREEMENT * best.window.length;
  if (best.isConfirmed) {
    best.bestLoglik = best.loglik;
    // A refused maximum may have displaced sound ones.
    if (refusesForecast(problem)) beginSuggested(Suggestion.fixed, problem);
  } else {
    problem.reopenBest();
    if (!(error < FALSE_BY)) beginSuggested(Suggestion.fixed, problem);
  }
}
