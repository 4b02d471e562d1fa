// Finds the log-likelihood and one-step forecast of a problem's best maximum in double precision. One that single
// precision misjudged, or could not locate finely enough, is searched from again. One whose forecast is refused gives
// way to the next.
import { copyInto } from '../../backends/assembly/vectors';
import { hasProducts } from './evaluation';
import { LocalSearch } from './local-search';
import { DOUBLE, SINGLE } from './precision';
import { NO_TIER, Problem } from './problem';
import { enqueue, Work } from './queues';
import { refusesForecast } from './screening';
import { Suggestion } from './shared';
import { beginSuggested } from './starts';

/** Single precision is trusted if double precision agrees to this for each day, which is 20 times its usual noise. */
const DAILY_AGREEMENT: f64 = 2e-6;
/** A log-likelihood that is out by this much was not merely rounded, and may have displaced true maxima. */
const FALSE_BY: f64 = 0.1;

/** Of the maxima that are the best up to their own tiers, the unconfirmed one of the lowest tier. */
function nextUnconfirmed(problem: Problem): LocalSearch | null {
  let next: LocalSearch | null = null;
  for (let at = 0, tier = NO_TIER; at < problem.maxima.length && tier > 0; at++) {
    const maximum = problem.maxima.at(at);
    if (maximum.tier >= tier) continue;
    tier = maximum.tier;
    if (!maximum.isConfirmed) next = maximum;
  }
  return next;
}

/** Queues a best maximum for its forecast, or reopens it. False if there is nothing to confirm. */
export function beginConfirming(problem: Problem): bool {
  const best = nextUnconfirmed(problem);
  if (!best || !hasProducts(problem.candidate)) return false;
  // It was behind when it ended, but behind a maximum that has been refused since.
  const wasBehind = best.isCoarse && problem.refusedTier <= best.tier;
  if (wasBehind || (!best.inDoubles && DOUBLE.tolerance < SINGLE.tolerance)) problem.reopen(best);
  else {
    copyInto(best.parameters, best.position, problem.candidate.size);
    enqueue(problem, best, Work.forecast);
  }
  return true;
}

/** Queues the maxima that are close to the best for their forecasts, which change nothing else. False if there are none. */
export function beginComparing(problem: Problem): bool {
  if (!hasProducts(problem.candidate)) return false;
  for (let place = problem.closeRivals; place > 0; place--) {
    const rival = problem.maxima.at(place);
    if (rival.isConfirmed) continue;
    copyInto(rival.parameters, rival.position, problem.candidate.size);
    enqueue(problem, rival, Work.forecast);
    problem.awaited++;
  }
  return problem.awaited > 0;
}

export function judgeForecast(problem: Problem, best: LocalSearch): void {
  const error = abs(best.loglik - best.bestLoglik);
  best.isConfirmed = best.inDoubles || error < DAILY_AGREEMENT * best.window.length;
  if (best.isConfirmed) {
    best.bestLoglik = best.loglik;
    // A refused maximum may have displaced sound ones.
    if (refusesForecast(problem, best)) beginSuggested(Suggestion.fixed, problem, best.tier);
  } else {
    problem.reopen(best);
    if (!(error < FALSE_BY)) beginSuggested(Suggestion.fixed, problem, best.tier);
  }
}
