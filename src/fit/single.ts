// One model on a whole series, searched harder and located more finely than a sweep can afford.
import type { Window } from '../backends/backend.js';
import type { SimdBackend } from '../backends/simd.js';
import type { Candidate } from './candidate.js';
import { Optimizer, type Precision } from './optimizer.js';
import type { Screen } from './screen.js';
import { GlobalSearch } from './search.js';
import type { SearchResult } from './status.js';

const RANDOM_STARTS = 24;

/** Past what the log-likelihood can show: the last steps are guided by the gradient alone. */
const FINEST: Precision = { tolerance: 1e-14, dailyNoise: 1e-14, evaluations: 200 };

/** Maximizes the first of the candidates. Any others are neighbours that offer it their maxima. */
export async function maximize(
  candidates: readonly Candidate[],
  cpu: SimdBackend,
  window: Window,
  extraStarts: number,
  screen?: Screen,
): Promise<SearchResult> {
  const optimizer = new Optimizer(cpu, candidates, { screen });
  const place = { window, number: 0, leads: true };
  const [searched] = optimizer.openWindows([place]);
  await new GlobalSearch(optimizer, candidates.length, RANDOM_STARTS + extraStarts).solveWindows(true);
  optimizer.confirm(0);
  const rough = optimizer.resultOf(searched);
  if (rough.status === 'failed') return rough;

  const [finish] = optimizer.openWindows([place]);
  optimizer.setPrecision(FINEST);
  optimizer.begin(finish, searched);
  await optimizer.solve(0);
  const fine = optimizer.resultOf(finish);
  if (fine.status !== 'failed') return fine;
  // The maximum has been found already, so the finish counts even if it could not meet so fine a tolerance.
  return fine.reached && fine.reached.maximum.loglik > rough.maximum.loglik - 1e-9 ? fine.reached : rough;
}
