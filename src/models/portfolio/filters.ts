// The filters without parameters: weighted means of recent outer products.
import { raise } from '../../../kernels/raise.js';
import type { InstructionSet } from '../../../kernels/simd/format.js';
import { packed } from '../../statistics/linear-algebra.js';
import type { FilterWeights } from './ids.js';
import { triangleOf } from './matrices.js';
import { advance, type Recurrence } from './recurrence.js';

/** The running sum is made afresh this often, so that a day that has left the filter leaves no rounding behind. */
const REFRESH_DAYS = 64;

/** Of the day so many before the latest. */
export const weightAtAge = ({ days, decay }: FilterWeights, age: number): number =>
  age >= days ? 0 : decay === 1 ? 1 / days : ((1 - decay) / (1 - raise(decay, days))) * raise(decay, age);

/** What the rows before `stop` add to the filter, once so many more days have passed. */
export const seenPart = (
  simd: InstructionSet,
  series: readonly Float64Array[],
  filter: FilterWeights,
  stop: number,
  later: number,
): Float64Array =>
  advance(
    simd,
    triangleOf(series.length),
    { keep: filter.decay, shocks: [{ series, weight: weightAtAge(filter, later) }] },
    stop - filter.days + later,
    stop,
  );

/**
 * Cuts the rows from `first` up to `stop` into stretches. Visits each with the filter of the days before its first row,
 * and the recurrence that takes that matrix through it.
 */
export function runFilter(
  simd: InstructionSet,
  series: readonly Float64Array[],
  filter: FilterWeights,
  first: number,
  stop: number,
  visit: (matrix: Float64Array, recurrence: Recurrence, first: number, stop: number) => void,
): void {
  const { days, decay } = filter;
  const entering = { series, weight: weightAtAge(filter, 0) };
  const leaving = { series, weight: -entering.weight * raise(decay, days), offset: days };
  for (let row = first, next; row < stop; row = next) {
    next = Math.min(stop, row - (row % REFRESH_DAYS) + REFRESH_DAYS);
    visit(seenPart(simd, series, filter, row, 0), { keep: decay, shocks: [entering, leaving] }, row, next);
  }
}

/** Each asset's filtered variance by row, from `first` up to `stop`. It is NaN where all the returns in the filter are zero. */
export function filterVariances(
  simd: InstructionSet,
  assets: readonly Float64Array[],
  filter: FilterWeights,
  first: number,
  stop: number,
): Float64Array[] {
  const variances = assets.map(() => new Float64Array(stop).fill(NaN));
  const lastMoves = assets.map((returns) => returns.subarray(0, first - 1).findLastIndex((value) => value !== 0));
  runFilter(simd, assets, filter, first, stop, (matrix, { keep, shocks }, firstRow, stopRow) => {
    assets.forEach((returns, asset) => {
      let variance = matrix[packed(asset, asset)];
      for (let row = firstRow; row < stopRow; row++) {
        if (row > firstRow) {
          variance *= keep;
          for (const { weight, offset = 0 } of shocks) variance += weight * returns[row - 1 - offset] ** 2;
        }
        if (returns[row - 1] !== 0) lastMoves[asset] = row - 1;
        if (lastMoves[asset] >= row - filter.days) variances[asset][row] = variance;
      }
    });
  });
  return variances;
}

export const keyOfFilter = ({ days, decay }: FilterWeights): string => `${days} ${decay}`;
