// A matrix that each day's outer products move on: DCC, ADCC and the filters. kernels/covariance/ does the arithmetic.
import {
  DOUBLE_BYTES,
  Field,
  FIRST_DAY_FIELD,
  SERIES_BYTES,
  STRETCH,
  Weight,
} from '../../../kernels/covariance/layout.js';
import type { CovarianceTask } from '../../../kernels/covariance/programs.js';
import type { InstructionSet } from '../../../kernels/simd/format.js';
import { sum } from '../../statistics/sums.js';
import { triangleOf } from './matrices.js';
import { Workspace } from './workspace.js';

/** Several series, whose values on a day are those at `day − offset`. Outside their length they are unknown. */
export interface AssetSeries {
  readonly series: readonly Float64Array[];
  readonly offset?: number;
}

export interface Shock extends AssetSeries {
  readonly weight: number;
}

/** `Q ← intercept + Σ weight·v·v′ + keep·Q`, where v is a shock's values on the day. */
export interface Recurrence {
  readonly intercept?: Float64Array;
  readonly keep: number;
  readonly shocks: readonly [Shock] | readonly [Shock, Shock];
}

/** Standardized errors, with room for each of their days' `ln det R` and `z′·R⁻¹·z`. These are NaN where R is singular. */
export interface Measured extends AssetSeries {
  readonly logDeterminants: Float64Array;
  readonly quadratics: Float64Array;
}

const SERIES = SERIES_BYTES / DOUBLE_BYTES;

/** One pass over some days. */
class RecurrenceRun {
  readonly workspace: Workspace;

  constructor(
    simd: InstructionSet,
    start: Float64Array,
    private readonly recurrence: Recurrence,
    measured: number,
  ) {
    const { intercept, keep, shocks } = recurrence;
    const workspace = (this.workspace = Workspace.of(simd, shocks[0].series.length, measured));
    const { records, diagonal } = workspace.layout;
    workspace.setWeight(Weight.keep, keep);
    shocks.forEach(({ weight }, at) => workspace.setWeight(Weight.firstShock + at, weight));
    workspace.doubles.fill(0, records / DOUBLE_BYTES, diagonal / DOUBLE_BYTES);
    this.put(Field.value, start);
    if (intercept) this.put(Field.intercept, intercept);
  }

  put(field: Field, triangle: Float64Array): void {
    const { doubles, cells, layout } = this.workspace;
    for (let cell = 0, offset = field * layout.lanes; cell < cells.length; cell++)
      doubles[cells[cell] + offset] = triangle[cell];
  }

  take(field: number, triangle: Float64Array): Float64Array {
    const { doubles, cells, layout } = this.workspace;
    for (let cell = 0, offset = field * layout.lanes; cell < cells.length; cell++)
      triangle[cell] = doubles[cells[cell] + offset];
    return triangle;
  }

  /** Runs a program on a stretch of the shocks. */
  run(task: CovarianceTask, firstDay: number, days: number): void {
    const { workspace, recurrence } = this;
    if (task !== 'measureAgain')
      recurrence.shocks.forEach((shock, at) => this.putInput(workspace.layout.inputOf(at), shock, firstDay, days));
    workspace.run(task, recurrence.shocks.length, days);
  }

  /** The rest of its last vector is cleared, since a NaN that was left there would reach the totals. */
  putInput(address: number, { series, offset = 0 }: AssetSeries, firstDay: number, days: number): void {
    const { doubles, layout } = this.workspace;
    const [first, stop] = [Math.max(firstDay, offset), firstDay + days];
    if (first >= stop) return;
    for (let asset = 0, start = address / DOUBLE_BYTES; asset < series.length; asset++, start += SERIES) {
      if (days === 1) doubles[start] = series[asset][first - offset];
      else doubles.set(series[asset].subarray(first - offset, stop - offset), start + first - firstDay);
      for (let day = days; day % layout.lanes !== 0; day++) doubles[start + day] = 0;
    }
  }
}

/** Moves the matrix, in place, from the day `first` to the day `stop`, and measures errors against it on the way. */
export function advance(
  simd: InstructionSet,
  matrix: Float64Array,
  recurrence: Recurrence,
  first: number,
  stop: number,
  measured: readonly Measured[] = [],
): Float64Array {
  const moves = recurrence.intercept !== undefined || recurrence.keep !== 1 || recurrence.shocks[0].weight !== 0;
  if (first >= stop || (!moves && measured.length === 0)) return matrix;
  const pass = new RecurrenceRun(simd, matrix, recurrence, measured.length);
  const { doubles, layout } = pass.workspace;
  const quadraticsOf = (input: number): number => layout.measured + input * layout.measuredBytes + layout.rowBytes;
  if (!moves) pass.run('measure', first, 1);
  for (let firstDay = first; firstDay < stop; firstDay += STRETCH) {
    const days = Math.min(STRETCH, stop - firstDay);
    measured.forEach((input, at) => pass.putInput(quadraticsOf(at) + SERIES_BYTES, input, firstDay, days));
    pass.run(measured.length === 0 ? 'advance' : moves ? 'measure' : 'measureAgain', firstDay, days);
    measured.forEach(({ offset = 0, logDeterminants, quadratics }, at) => {
      const [shift, results, forms] = [
        firstDay - offset,
        layout.results / DOUBLE_BYTES,
        quadraticsOf(at) / DOUBLE_BYTES,
      ];
      for (let day = Math.max(0, -shift); day < days && shift + day < quadratics.length; day++) {
        logDeterminants[shift + day] = doubles[results + day];
        quadratics[shift + day] = doubles[forms + day];
      }
    });
  }
  const inLastVector = (stop - first) % layout.lanes;
  return moves ? pass.take(inLastVector === 0 ? Field.value : FIRST_DAY_FIELD + inLastVector, matrix) : matrix;
}

/** The mean outer product of the first days. */
export const meanProducts = (simd: InstructionSet, series: readonly Float64Array[], days: number): Float64Array =>
  advance(simd, triangleOf(series.length), { keep: 1, shocks: [{ weight: 1 / days, series }] }, 0, days);

/**
 * For a recurrence that starts from the mean product of its first shock, and returns to it: what the correlations add to
 * the log density of that shock, and the derivatives of that by its weight, by `keep` and by the other's weight.
 */
export function sumDensities(
  simd: InstructionSet,
  recurrence: Recurrence,
  [mean, otherMean]: readonly [Float64Array, Float64Array],
  days: number,
  pairwise: boolean,
): number[] {
  const pass = new RecurrenceRun(simd, mean, recurrence, 0);
  const { doubles, layout } = pass.workspace;
  const [counted, results] = [layout.counted / DOUBLE_BYTES, layout.results / DOUBLE_BYTES];
  pass.put(Field.mean, mean);
  pass.put(Field.lossMean, otherMean);
  let total = 0;
  for (let firstDay = 0; firstDay < days; firstDay += STRETCH) {
    const count = Math.min(STRETCH, days - firstDay);
    doubles.fill(-1, counted, counted + count).fill(1, counted + count, counted + STRETCH);
    pass.run(pairwise ? 'pairwiseLikelihood' : 'fullLikelihood', firstDay, count);
    for (let day = 0; day < count; day++) total += doubles[results + day];
  }
  const byCell = triangleOf(layout.assets);
  return [total, ...[Field.totalByA, Field.totalByB, Field.totalByG].map((field) => sum(pass.take(field, byCell)))];
}
