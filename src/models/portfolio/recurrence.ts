// A matrix that each day's outer products move on: DCC, ADCC and the filters. assembly/ does the arithmetic.
import { compiledModule } from '../../compiled-module.js';
import { SINGULAR, triangleOf } from './matrices.js';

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

type Area = 'cells' | 'derivatives' | 'inputs' | 'results';
type Constant = 'STRETCH' | 'SERIES' | 'CELL_RECORD' | 'DERIVATIVE_RECORD';

interface CovarianceRoutines extends Record<Area | Constant, WebAssembly.Global> {
  readonly memory: WebAssembly.Memory;
  arrange(assets: number, measured: number): void;
  setSingular(share: number): void;
  setWeights(kept: number, first: number, second: number): void;
  measure(days: number, measured: number, moves: boolean): void;
  likelihood(days: number, pairwise: boolean): void;
}

/** The lengths of assembly/memory.ts, in doubles. */
interface Lengths {
  readonly stretch: number;
  readonly series: number;
  readonly cellRecord: number;
  readonly derivativeRecord: number;
}

interface CovarianceModule {
  readonly routines: CovarianceRoutines;
  readonly lengths: Lengths;
}

const inDoubles = (bytes: WebAssembly.Global): number => (bytes.value as number) / Float64Array.BYTES_PER_ELEMENT;

let loaded: CovarianceModule | undefined;

function load(): CovarianceModule {
  const routines = new WebAssembly.Instance(compiledModule('covariance')).exports as unknown as CovarianceRoutines;
  routines.setSingular(SINGULAR);
  const lengths = {
    stretch: routines.STRETCH.value as number,
    series: inDoubles(routines.SERIES),
    cellRecord: inDoubles(routines.CELL_RECORD),
    derivativeRecord: inDoubles(routines.DERIVATIVE_RECORD),
  };
  return { routines, lengths };
}

/** One pass over some days. Passes share one memory, so each ends before the next begins. */
class RecurrenceRun {
  readonly routines: CovarianceRoutines;
  readonly lengths: Lengths;
  readonly doubles: Float64Array;

  constructor(
    start: Float64Array,
    private readonly recurrence: Recurrence,
    resultRows: number,
  ) {
    const { intercept, keep, shocks } = recurrence;
    loaded ??= load();
    this.routines = loaded.routines;
    this.lengths = loaded.lengths;
    this.routines.arrange(shocks[0].series.length, resultRows - 1);
    this.routines.setWeights(keep, shocks[0].weight, shocks[1]?.weight ?? 0);
    this.doubles = new Float64Array(this.routines.memory.buffer);
    this.putRecords('cells', this.lengths.cellRecord, start, intercept);
    const length = this.lengths.series * shocks[0].series.length;
    if (shocks.length === 1) this.doubles.fill(0, this.indexOf('inputs') + length, this.indexOf('inputs') + 2 * length);
  }

  indexOf(area: Area): number {
    return inDoubles(this.routines[area]);
  }

  /** Starts each cell's record with its values in two triangles, and clears the rest. */
  putRecords(area: Area, length: number, first: Float64Array, second?: Float64Array): void {
    const [{ doubles }, start] = [this, this.indexOf(area)];
    doubles.fill(0, start, start + first.length * length);
    for (let cell = 0; cell < first.length; cell++) {
      doubles[start + cell * length] = first[cell];
      if (second) doubles[start + cell * length + 1] = second[cell];
    }
  }

  /** Visits each stretch of the days, with the values of the shocks and of the other inputs in place. */
  run(first: number, stop: number, others: readonly AssetSeries[], visit: (day: number, days: number) => void): void {
    const { stretch } = this.lengths;
    for (let day = first; day < stop; day += stretch) {
      const days = Math.min(stretch, stop - day);
      this.recurrence.shocks.forEach((shock, slot) => this.putInput(slot, shock, day, days));
      others.forEach((input, at) => this.putInput(2 + at, input, day, days));
      visit(day, days);
    }
  }

  private putInput(slot: number, { series, offset = 0 }: AssetSeries, firstDay: number, days: number): void {
    const [first, stop] = [Math.max(firstDay, offset), firstDay + days];
    if (first >= stop) return;
    const spacing = this.lengths.series;
    const start = this.indexOf('inputs') + slot * series.length * spacing + first - firstDay;
    for (let asset = 0; asset < series.length; asset++)
      this.doubles.set(series[asset].subarray(first - offset, stop - offset), start + asset * spacing);
  }
}

/** Moves the matrix, in place, from the day `first` to the day `stop`, and measures errors against it on the way. */
export function advance(
  matrix: Float64Array,
  recurrence: Recurrence,
  first: number,
  stop: number,
  measured: readonly Measured[] = [],
): Float64Array {
  const moves = recurrence.intercept !== undefined || recurrence.keep !== 1 || recurrence.shocks[0].weight !== 0;
  if (!moves && measured.length === 0) return matrix;
  const pass = new RecurrenceRun(matrix, recurrence, 1 + measured.length);
  const [{ doubles }, results, cells] = [pass, pass.indexOf('results'), pass.indexOf('cells')];
  const { stretch, cellRecord } = pass.lengths;
  pass.run(first, stop, measured, (firstDay, days) => {
    pass.routines.measure(days, measured.length, moves);
    measured.forEach(({ offset = 0, logDeterminants, quadratics }, at) => {
      const shift = firstDay - offset;
      for (let day = Math.max(0, -shift); day < days && shift + day < quadratics.length; day++) {
        logDeterminants[shift + day] = doubles[results + day];
        quadratics[shift + day] = doubles[results + (1 + at) * stretch + day];
      }
    });
  });
  for (let cell = 0; cell < matrix.length; cell++) matrix[cell] = doubles[cells + cell * cellRecord];
  return matrix;
}

/** The mean outer product of the first days. */
export const meanProducts = (series: readonly Float64Array[], days: number): Float64Array =>
  advance(triangleOf(series.length), { keep: 1, shocks: [{ weight: 1 / days, series }] }, 0, days);

/**
 * For a recurrence that starts from the mean product of its first shock, and returns to it: what the correlations add to
 * the log density of that shock, and the derivatives of that by its weight, by `keep` and by the other's weight.
 */
export function sumDensities(
  recurrence: Recurrence,
  [mean, otherMean]: readonly [Float64Array, Float64Array],
  days: number,
  pairwise: boolean,
): number[] {
  const totals = [0, 0, 0, 0];
  const pass = new RecurrenceRun(mean, recurrence, totals.length);
  const { stretch, derivativeRecord } = pass.lengths;
  pass.putRecords('derivatives', derivativeRecord, mean, otherMean);
  const [{ doubles }, results] = [pass, pass.indexOf('results')];
  pass.run(0, days, [], (_firstDay, count) => {
    pass.routines.likelihood(count, pairwise);
    for (let row = 0; row < totals.length; row++)
      for (let day = 0; day < count; day++) totals[row] += doubles[results + row * stretch + day];
  });
  return totals;
}
