// Where everything lies. A vector holds two days in a row, one in each lane, and no lane depends on the other.
// A matrix is made of tiles of 2 by 2 vectors, each stored by columns, so the cells of a row are evenly spaced.

export const DOUBLE: usize = 8;
export const VECTOR: usize = 16;
export const COLUMN: usize = 2 * VECTOR;
export const TILE: usize = 4 * VECTOR;

/** The most days in one call. */
export const STRETCH: usize = 64;

/** From one asset's days in an input to the next one's. The gap keeps them from sharing lines of the cache. */
export const SERIES: usize = STRETCH * DOUBLE + VECTOR;

export const ZERO_TILE = memory.data(64, 64);
export const UNIT_TILE = memory.data<f64>([1, 1, 0, 0, 0, 0, 1, 1], 64);

/** For each cell of the lower triangle: its value on the next day, and the recurrence's intercept. */
export const CELL_RECORD: usize = 2 * DOUBLE;
/** For each cell: Q̄ and N̄, and the derivatives of the next day's value by a, b and g. */
export const DERIVATIVE_RECORD: usize = 5 * DOUBLE;

export let size: usize = 0;
/** Tiles in a row. With an odd size, the last ones hold an extra asset that is independent and never moves. */
export let span: usize = 0;

export let cells: usize = 0;
export let derivatives: usize = 0;
/** A stretch of each input, asset by asset. The first two drive the recurrence, and any others are measured. */
export let inputs: usize = 0;
/** A stretch of log determinants, and then one of quadratic forms for each measured input. */
export let results: usize = 0;

export let matrix: usize = 0;
export let factor: usize = 0;
export let inverse: usize = 0;
export let gradient: usize = 0;
/** A row for each measured input. */
export let whitened: usize = 0;
/** These have a vector for each asset. */
export let roots: usize = 0;
export let work: usize = 0;

let end: usize = 0;

function reserve(bytes: usize): usize {
  const start = (end + TILE - 1) & ~(TILE - 1);
  end = start + bytes;
  return start;
}

export function arrange(assets: usize, measured: usize): void {
  size = assets;
  span = (assets + 1) >> 1;
  end = __heap_base;
  const cellCount = (assets * (assets + 1)) >> 1;
  cells = reserve(cellCount * CELL_RECORD);
  derivatives = reserve(cellCount * DERIVATIVE_RECORD);
  inputs = reserve((2 + measured) * assets * SERIES);
  results = reserve((1 + measured) * STRETCH * DOUBLE);
  matrix = reserve(span * span * TILE);
  factor = reserve(span * span * TILE);
  inverse = reserve(span * span * TILE);
  gradient = reserve(span * span * TILE);
  whitened = reserve((1 + (measured >> 1)) * span * TILE);
  roots = reserve(span * COLUMN);
  // A whole tile is written at the last pair of assets.
  work = reserve(span * COLUMN + TILE);
  const missing = i32(end >> 16) + 1 - memory.size();
  if (missing > 0 && memory.grow(missing) < 0) unreachable();
  if (assets % 2 === 0) return;
  for (let tile: usize = 0; tile < span; tile++)
    memory.copy(tileAt(matrix, span - 1, tile), tile === span - 1 ? UNIT_TILE : ZERO_TILE, TILE);
}

export function tileAt(base: usize, row: usize, column: usize): usize {
  return base + (row * span + column) * TILE;
}

/** A row's first cell. The others are `COLUMN` apart. */
export function rowAt(base: usize, row: usize): usize {
  return tileAt(base, row >> 1, 0) + (row & 1) * VECTOR;
}

/** The first asset's values on a day and the day after it. */
export function inputAt(input: usize, day: usize): usize {
  return inputs + input * size * SERIES + day * DOUBLE;
}
