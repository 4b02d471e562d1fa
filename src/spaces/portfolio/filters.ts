// The filters without parameters: weighted means of recent outer products.
import { packed } from '../../fit/vectors.js';
import type { Filter } from './ids.js';
import { addOuter, readRow, triangleOf } from './matrices.js';

/** The running sum is made afresh this often, so that a day that has left the filter leaves no rounding behind. */
const REFRESH_DAYS = 64;

/** Visits each row from `first` up to `stop`, with the filter of the days before it. The matrix is reused. */
export function runFilter(
  assets: readonly Float64Array[],
  { days, decay }: Filter,
  first: number,
  stop: number,
  visit: (row: number, matrix: Float64Array) => void,
): void {
  const [matrix, returns] = [triangleOf(assets.length), new Float64Array(assets.length)];
  const newest = decay === 1 ? 1 / days : (1 - decay) / (1 - decay ** days);
  for (let row = first; row < stop; row++) {
    if (row === first || row % REFRESH_DAYS === 0) {
      matrix.fill(0);
      for (let day = row - days; day < row; day++) addOuter(matrix, decay, newest, readRow(returns, assets, day));
    } else {
      addOuter(matrix, decay, newest, readRow(returns, assets, row - 1));
      addOuter(matrix, 1, -newest * decay ** days, readRow(returns, assets, row - 1 - days));
    }
    visit(row, matrix);
  }
}

/** Each asset's filtered variance by row, from `first` up to `stop`. It is NaN where all the returns in the filter are zero. */
export function filterVariances(
  assets: readonly Float64Array[],
  filter: Filter,
  first: number,
  stop: number,
): Float64Array[] {
  const variances = assets.map(() => new Float64Array(stop).fill(NaN));
  const lastMoves = assets.map((returns) => returns.subarray(0, first - 1).findLastIndex((value) => value !== 0));
  runFilter(assets, filter, first, stop, (row, matrix) => {
    for (let asset = 0; asset < assets.length; asset++) {
      if (assets[asset][row - 1] !== 0) lastMoves[asset] = row - 1;
      if (lastMoves[asset] >= row - filter.days) variances[asset][row] = matrix[packed(asset, asset)];
    }
  });
  return variances;
}

export const keyOfFilter = ({ days, decay }: Filter): string => `${days} ${decay}`;
