// What all simulations of paths share.
import { ROW_LENGTH } from '../../../kernels/simd/elementwise.js';
import type { PathRows } from '../../backends/path-rows.js';
import type { Distribution } from '../../statistics/distributions.js';
import { drawFrom } from '../../statistics/samples.js';
import type { DrawKey, Draws } from './draws.js';
import { quantileTableOf } from './quantile-table.js';

export interface PathSimulation {
  readonly horizon: number;
  readonly paths: number;
  readonly draws: Draws;
  readonly rows: PathRows;
}

/** The mean and the variance of each day's return, from tomorrow on. */
export interface DaysAhead {
  readonly means: Float64Array;
  readonly variances: Float64Array;
}

export interface SimulatedPaths {
  /** Of each path's returns, in the returns' units. */
  readonly sums: Float64Array;
  /** These two are given only on request. The second has what each of a portfolio's assets adds to the sums. */
  readonly daysAhead?: DaysAhead;
  readonly contributions?: readonly Float64Array[];
}

/** Visits the paths a row at a time. */
export function forEachBatch(
  { paths, rows }: PathSimulation,
  rowCount: number,
  visit: (batch: number, first: number, count: number) => void,
): void {
  for (let batch = 0, first = 0; first < paths; batch++, first += ROW_LENGTH) {
    const count = Math.min(ROW_LENGTH, paths - first);
    rows.open(rowCount, count);
    visit(batch, first, count);
  }
}

export function drawErrors(errors: Distribution, draws: Draws, key: DrawKey, into: Float32Array): void {
  into.set(
    errors.values ? drawFrom(errors.values, draws.uniforms(key)) : drawFrom(quantileTableOf(errors), draws.places(key)),
  );
}

/** Adds a multiple of the first values of a row to `target`, from the place `first` on. */
export function addRow(target: Float64Array, first: number, count: number, factor: number, row: Float32Array): void {
  for (let path = 0; path < count; path++) target[first + path] += factor * row[path];
}

/**
 * Of the largest return seen, or of tomorrow's volatility if that is more, times the root of the horizon. No market has
 * gone so far, but under fat tails a recursion such as EGARCH's runs away on a few paths.
 */
const FURTHEST = 20;
/** With more of its paths past that, it is the recursion that is at fault, and not a rare draw. */
const MOST_RUNAWAYS = 0.001;

/** Holds the sums of runaway paths at the limit. False if there are too many. */
export function holdRunaways(sums: Float64Array, largest: number, horizon: number): boolean {
  const limit = FURTHEST * largest * Math.sqrt(horizon);
  let runaways = 0;
  for (let path = 0; path < sums.length; path++) {
    if (Math.abs(sums[path]) <= limit) continue;
    // One that has overflowed has lost its sign.
    sums[path] = limit * (Math.sign(sums[path]) || (runaways % 2) * 2 - 1);
    runaways++;
  }
  return runaways <= MOST_RUNAWAYS * sums.length;
}

/** For a model whose variance does not answer to the returns: independent errors, each times its day's volatility. */
export function simulateWithVariances(
  simulation: PathSimulation,
  variances: Float64Array,
  errors: Distribution,
): Float64Array {
  const [sums, row] = [new Float64Array(simulation.paths), new Float32Array(ROW_LENGTH)];
  forEachBatch(simulation, 0, (batch, first, count) =>
    variances.forEach((variance, day) => {
      drawErrors(errors, simulation.draws, { batch, day, stream: 0 }, row);
      addRow(sums, first, count, Math.sqrt(variance), row);
    }),
  );
  return sums;
}
