// What a problem is reported as.
import { openMessage } from '../../backends/assembly/message';
import { Vector } from '../../backends/assembly/vectors';
import { LocalSearch } from './local-search';
import { NO_TIER, Problem } from './problem';
import { Outcome, ResultField } from './shared';

/**
 * A lower maximum is not passed off as the answer when an unfinished local search got further than this above it.
 * Less is under 1% of the likelihood, which is not worth a failed fit.
 */
const BEATEN_BY: f64 = 0.01;

function outcomeOf(problem: Problem): Outcome {
  const best = problem.bestIn(NO_TIER);
  const unfinished = problem.unfinished;
  const degenerate = problem.degenerate;
  // One that is below a degenerate maximum is most likely on its way there, and says nothing against a sound one.
  const isExplained = degenerate !== null && !(unfinished && unfinished.lowerBound > degenerate.bestLoglik);
  if (unfinished && !isExplained && (!best || unfinished.lowerBound > best.bestLoglik + BEATEN_BY))
    return unfinished.outcome;
  if (!best) return isExplained ? Outcome.degenerate : Outcome.stalled;
  return problem.candidate.feasibleSet.touches(best.position) ? Outcome.boundary : Outcome.converged;
}

export function hasUsedDevice(problem: Problem): bool {
  return problem.hasUsedDevice;
}

/** Gives a problem's `ResultField`s. */
export function report(problem: Problem): Vector {
  const result = openMessage(ResultField.count);
  const outcome = outcomeOf(problem);
  const isSolved = outcome === Outcome.converged || outcome === Outcome.boundary;
  const search: LocalSearch | null =
    outcome === Outcome.degenerate ? problem.degenerate : isSolved ? problem.bestIn(NO_TIER) : problem.unfinished;
  result[ResultField.outcome] = outcome;
  result[ResultField.loglik] = -Infinity;
  if (!search) return result;
  const isOnBoundary =
    outcome === Outcome.boundary || (!isSolved && problem.candidate.feasibleSet.touches(search.position));
  result[ResultField.isOnBoundary] = f64(isOnBoundary);
  result[ResultField.rivals] = isSolved ? problem.closeRivals : 0;
  return locate(search, result);
}

/** Gives the log-likelihood and addresses of the maximum at this place, as `report` does for the best. */
export function reportRival(problem: Problem, place: i32): Vector {
  return locate(problem.maxima.at(place), openMessage(ResultField.count));
}

function locate(search: LocalSearch, result: Vector): Vector {
  result[ResultField.loglik] = search.bestLoglik;
  result[ResultField.forecastAddress] = f64(changetype<usize>(search.oneStepForecast));
  result[ResultField.positionAddress] = f64(changetype<usize>(search.position));
  return result;
}
