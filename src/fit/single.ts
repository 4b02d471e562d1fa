// One model on a whole series, searched harder and located more finely than a sweep can afford.
import type { Window } from '../backends/backend.js';
import type { SimdBackend } from '../backends/simd.js';
import type { Precision } from './climb.js';
import type { Candidate } from './exchange.js';
import { Optimizer } from './optimizer.js';
import { Problem } from './problem.js';
import { Search } from './search.js';
import { verdictOf, type Verdict } from './status.js';

const RANDOM_STARTS = 24;

/** Past what the log-likelihood can show: the last steps are guided by the gradient alone. */
const FINEST: Precision = { tolerance: 1e-14, dailyNoise: 1e-14, evaluations: 200 };

/** Maximizes the first of the candidates. Any others are neighbours that offer it their maxima. */
export async function maximize(
  [candidate, ...guides]: readonly Candidate[],
  cpu: SimdBackend,
  window: Window,
  extraStarts: number,
): Promise<Verdict> {
  const { model } = candidate;
  const solved: Problem[] = [];
  const search = new Search([candidate, ...guides], new Optimizer(cpu), RANDOM_STARTS + extraStarts);
  await search.run([[{ number: 0, window }]], (_model, _refits, problems) => solved.push(...problems));
  const rough = verdictOf(solved[0]);
  if (rough.status === 'failed') return rough;

  const finish = new Problem(solved[0].terrain, window);
  finish.begin(rough.maximum.position, 'inherited', rough.maximum);
  await new Optimizer(cpu, undefined, FINEST).solve(model, [finish]);
  // The maximum has been found already, so the finish counts even if it could not meet so fine a tolerance.
  const maximum = finish.maxima.at(0) ?? finish.unfinished;
  if (maximum && maximum.height > rough.maximum.height - 1e-9) finish.maxima = [maximum];
  return finish.maxima.length > 0 ? verdictOf(finish) : rough;
}
