// One model on a whole series, searched harder and located more finely than a sweep can afford.
import type { Dataset, Window } from '../backends/backend.js';
import type { Candidate } from './candidate.js';
import { DOUBLE_PRECISION, Optimizer, type Precision } from './optimizer.js';
import type { Screen } from './screen.js';
import type { SearchResult } from './status.js';

/**
 * Past what the log-likelihood can show: the last steps are guided by the gradient alone. They begin at a maximum, so
 * they need fewer evaluations than a search for one.
 */
const FINEST: Precision = { tolerance: 1e-14, dailyNoise: 1e-14, evaluations: 200 };

/** Random starts where time hardly counts. They miss a basin that draws an eighth of all starts once in 25 times. */
const THOROUGH_STARTS = 24;

/** A loss of this much log-likelihood in those steps is put down to rounding: it is their noise over 100,000 days. */
const ROUNDING = 1e-9;

/**
 * Steps that gain more have left the maximum, and more starts might then end lower. Where the filter may be chaotic,
 * there are spikes close beside it. Elsewhere, a small gain is the end of a narrow ridge.
 */
const MOST_GAIN = { chaotic: 0.01, other: 0.1 };

export interface MaximizeOptions {
  /** Random starts beyond the usual ones. */
  readonly starts?: number;
  readonly screen?: Screen;
  /** Locates each maximum to this, and no further. Otherwise the best is located as finely as the arithmetic allows. */
  readonly tolerance?: number;
}

/** Maximizes the first of the candidates. Any others are neighbours that offer it their maxima. */
export function maximize(
  candidates: readonly Candidate[],
  dataset: Dataset,
  window: Window,
  { starts = 0, screen, tolerance }: MaximizeOptions = {},
): SearchResult {
  const precision = tolerance === undefined ? undefined : { ...DOUBLE_PRECISION, tolerance };
  const optimizer = new Optimizer(candidates, { screen, precision });
  const place = { window, dataset, number: 0, leads: true };
  const searched = optimizer.open(place);
  optimizer.search(searched, THOROUGH_STARTS + starts);
  optimizer.finish();
  const rough = optimizer.resultOf(searched);
  if (rough.status === 'failed' || precision) return rough;

  const finish = optimizer.open(place);
  optimizer.setPrecision(FINEST);
  optimizer.begin(finish, searched);
  optimizer.solve(finish);
  optimizer.finish();
  const fine = optimizer.resultOf(finish);
  // The maximum has been found already, so the finish counts even if it could not meet so fine a tolerance.
  const reached = fine.status === 'failed' ? fine.reached : fine;
  const gain = (reached?.maximum.loglik ?? NaN) - rough.maximum.loglik;
  const mostGain = candidates[0].model.mayBeChaotic ? MOST_GAIN.chaotic : MOST_GAIN.other;
  if (!reached || !(gain > -ROUNDING && gain < mostGain)) return rough;
  return {
    ...rough,
    status: reached.status,
    maximum: { ...reached.maximum, oneStepForecast: rough.maximum.oneStepForecast },
  };
}
