// Finds the log-likelihood and one-step forecast of each problem's best maximum in double precision.
import { List } from '../../backends/assembly/memory';
import { copyInto } from '../../backends/assembly/vectors';
import { forecastAll, hasProducts } from './evaluation';
import { LocalSearch } from './local-search';
import { DOUBLE, SINGLE } from './precision';
import { Problem } from './problem';
import { solveInDoubles } from './rounds';
import { refusesForecast } from './screening';
import { SearchState } from './search-state';
import { Suggestion } from './shared';
import { beginSuggested } from './starts';

/** Single precision is trusted if double precision agrees to this for each day, which is 20 times its usual noise. */
const DAILY_AGREEMENT: f64 = 2e-6;
/** A log-likelihood that is out by this much was not merely rounded, and may have displaced true maxima. */
const FALSE_BY: f64 = 0.1;

const batch = new List<LocalSearch>();
const owners = new List<Problem>();

function judge(problem: Problem, best: LocalSearch): void {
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

/**
 * A maximum that single precision misjudged, or could not locate finely enough, is searched from again. One whose
 * forecast is refused gives way to the next.
 */
export function confirm(state: SearchState, problems: List<Problem>): void {
  const candidate = state.candidate;
  if (!hasProducts(candidate)) return;
  for (;;) {
    batch.length = owners.length = 0;
    for (let at = 0; at < problems.length; at++) {
      const problem = problems.at(at);
      const best = problem.best;
      if (!best || best.isConfirmed) continue;
      // It was behind when it ended, but behind a maximum that has been refused since.
      const wasBehind = best.isCoarse && problem.hasRefused;
      if (wasBehind || (!best.inDoubles && DOUBLE.tolerance < SINGLE.tolerance)) problem.reopenBest();
      else {
        copyInto(best.parameters, best.position, candidate.size);
        batch.push(best);
        owners.push(problem);
      }
    }
    if (batch.length === 0 && state.active.length === 0) return;
    forecastAll(candidate, batch);
    for (let at = 0; at < batch.length; at++) judge(owners.at(at), batch.at(at));
    solveInDoubles(state);
  }
}
