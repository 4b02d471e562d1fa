// Runs a covariance matrix of any size through a stretch of days. src/models/portfolio/recurrence.ts is its host.
import { factorize, quadratic, rescale, whiten } from './cholesky';
import { fullDensity, pairwiseDensity } from './densities';
import { DOUBLE, inputAt, results, STRETCH } from './memory';
import { advance, differentiate, retreat } from './recurrence';

export { setSingular } from './cholesky';
export {
  arrange,
  CELL_RECORD,
  cells,
  DERIVATIVE_RECORD,
  derivatives,
  inputs,
  results,
  SERIES,
  STRETCH,
} from './memory';
export { setWeights } from './recurrence';

const RESULT_ROW = STRETCH * DOUBLE;

/** With inputs to measure, leaves each day's log determinant and their quadratic forms in the results. */
export function measure(days: usize, measured: usize, moves: bool): void {
  let logDeterminant = f64x2.splat(0);
  for (let day: usize = 0; day < days; day += 2) {
    if (moves || day === 0) advance(day);
    if (measured === 0) continue;
    if (moves || day === 0) logDeterminant = factorize();
    v128.store(results + day * DOUBLE, logDeterminant);
    for (let row: usize = 0; row < measured; row++) rescale(row, inputAt(2 + row, day));
    whiten(measured);
    for (let row: usize = 0; row < measured; row++)
      v128.store(results + (1 + row) * RESULT_ROW + day * DOUBLE, quadratic(row));
  }
  if (days % 2 === 1) retreat();
}

/** Leaves each day's log density in the results, and then its derivatives by a, b and g. */
export function likelihood(days: usize, pairwise: bool): void {
  for (let day: usize = 0; day < days; day += 2) {
    advance(day);
    const target = results + day * DOUBLE;
    v128.store(target, pairwise ? pairwiseDensity(inputAt(0, day)) : fullDensity(inputAt(0, day)));
    differentiate(day, target + RESULT_ROW, RESULT_ROW);
  }
}
