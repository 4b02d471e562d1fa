// A filter must forget its start. One that magnifies a change from day to day has a likelihood of narrow spikes, each
// tuned to the window's own days, and a forecast that the least change in the estimates would move.
import { isClearOf, type Constraint } from '../../../kernels/constraints.js';
import type { Recursion } from '../../../kernels/recursion.js';
import { START_VARIANCE } from '../../../kernels/start-up.js';
import type { Dataset, Point } from '../../backends/backend.js';
import { compileSimdFilter, type SimdFilter } from '../../backends/filter.js';

/**
 * Of a relative change in the start-up's variance, on any later day. At the maxima that many starts find it is seldom
 * over 3. Past 10 are those that one start in hundreds finds, and near which most searches never settle.
 */
const MOST_MAGNIFICATION = 10;
/** Small enough to be a derivative, and far above rounding. */
const START_CHANGE = 1e-6;

export class ForgettingCheck {
  private filter?: SimdFilter;

  /** @param usual a filter that is clear of this constraint is taken to forget */
  constructor(
    private readonly recursion: Recursion,
    private readonly usual: Constraint,
  ) {}

  findFault({ values, columns }: Dataset, { parameters, window }: Point): string | undefined {
    if (isClearOf(this.usual, parameters)) return undefined;
    const { recursion } = this;
    const filter = (this.filter ??= compileSimdFilter(recursion, [recursion.variance]));
    const [rows, days] = [values.subarray(window.start * columns), window.length + 1];
    const place = recursion.statistics.findIndex(({ name }) => name === START_VARIANCE);
    const raised = window.statistics.with(place, window.statistics[place] * (1 + START_CHANGE));
    const variances = filter(parameters, window.statistics, rows, days).slice(0, days);
    const moved = filter(parameters, raised, rows, days);
    for (let day = 0; day < days; day++) {
      if (!(Math.abs(moved[day] - variances[day]) < MOST_MAGNIFICATION * START_CHANGE * variances[day]))
        return 'the filter does not forget its start: a change there grows over tenfold';
    }
    return undefined;
  }
}
