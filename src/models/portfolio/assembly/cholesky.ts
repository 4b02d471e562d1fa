// The Cholesky factor L of the day's matrix, and what is solved with it. Every cubic loop is `subtractProducts`.
// A likelihood needs one for each day, and tiles of vectors make it several times as fast as that of ../matrices.ts.
// test/statistics/cholesky.test.ts holds them together.
import { carry, finishLogarithm, minus, plus, provided, reciprocal } from './lanes';
import {
  COLUMN,
  factor,
  inverse,
  matrix,
  roots,
  rowAt,
  SERIES,
  size,
  span,
  TILE,
  tileAt,
  UNIT_TILE,
  VECTOR,
  whitened,
  ZERO_TILE,
} from './memory';

/** `target = source − Σ left·right′`, over so many tiles along two rows. */
export function subtractProducts(target: usize, source: usize, left: usize, right: usize, count: usize): void {
  let upperLeft = v128.load(source);
  let lowerLeft = v128.load(source, VECTOR);
  let upperRight = v128.load(source, COLUMN);
  let lowerRight = v128.load(source, COLUMN + VECTOR);
  for (const stop = left + count * TILE; left < stop; left += COLUMN, right += COLUMN) {
    const upper = v128.load(left);
    const lower = v128.load(left, VECTOR);
    const first = v128.load(right);
    const second = v128.load(right, VECTOR);
    upperLeft = minus(upperLeft, upper, first);
    lowerLeft = minus(lowerLeft, lower, first);
    upperRight = minus(upperRight, upper, second);
    lowerRight = minus(lowerRight, lower, second);
  }
  v128.store(target, upperLeft);
  v128.store(target, lowerLeft, VECTOR);
  v128.store(target, upperRight, COLUMN);
  v128.store(target, lowerRight, COLUMN + VECTOR);
}

/** Fills in one tile of `source·L′⁻¹`, given those before it in its row, which are zero before the `first`. */
function solveTile(target: usize, source: usize, first: usize, column: usize): void {
  const count = column - first;
  const pivot = tileAt(factor, column, column);
  subtractProducts(target, source, target - count * TILE, pivot - count * TILE, count);
  solveRow(target, pivot);
  solveRow(target + VECTOR, pivot);
}

function solveRow(row: usize, pivot: usize): void {
  const first = f64x2.mul(v128.load(row), v128.load(pivot));
  const rest = minus(v128.load(row, COLUMN), first, v128.load(pivot, VECTOR));
  v128.store(row, first);
  v128.store(row, f64x2.mul(rest, v128.load(pivot, COLUMN + VECTOR)), COLUMN);
}

let singular: f64 = 0;

/** A pivot below this share of its diagonal is rounding error. */
export function setSingular(share: f64): void {
  singular = share;
}

/** Turns what is left of a diagonal cell into the reciprocal of its root. Gives its share of the whole. */
function takePivot(cell: usize, rest: v128, asset: usize): v128 {
  const whole = v128.load(rowAt(matrix, asset) + asset * COLUMN);
  const share = f64x2.div(rest, whole);
  v128.store(cell, reciprocal(f64x2.sqrt(rest)));
  v128.store(roots + asset * VECTOR, f64x2.sqrt(whole));
  return provided(share, v128.and(f64x2.gt(share, f64x2.splat(singular)), f64x2.gt(whole, f64x2.splat(0))));
}

/** Gives the logarithm of the correlations' determinant, or NaN if they are singular. */
export function factorize(): v128 {
  let product = f64x2.splat(1);
  for (let column: usize = 0; column < span; column++) {
    const start = tileAt(factor, column, 0);
    const pivot = start + column * TILE;
    subtractProducts(pivot, tileAt(matrix, column, column), start, start, column);
    product = f64x2.mul(product, takePivot(pivot, v128.load(pivot), 2 * column));
    const below = f64x2.mul(v128.load(pivot, VECTOR), v128.load(pivot));
    v128.store(pivot, below, VECTOR);
    const last = pivot + COLUMN + VECTOR;
    product = carry(f64x2.mul(product, takePivot(last, minus(v128.load(last), below, below), 2 * column + 1)));
    for (let row = column + 1; row < span; row++)
      solveTile(tileAt(factor, row, column), tileAt(matrix, row, column), 0, column);
  }
  return finishLogarithm(product);
}

/** Puts standardized errors in a row of `whitened`, in the scale of the matrix. */
export function rescale(row: usize, errors: usize): void {
  const start = rowAt(whitened, row);
  v128.store(start + (2 * span - 1) * COLUMN, f64x2.splat(0));
  for (let asset: usize = 0; asset < size; asset++) {
    const root = v128.load(roots + asset * VECTOR);
    v128.store(start + asset * COLUMN, f64x2.mul(v128.load(errors + asset * SERIES), root));
  }
}

/** Multiplies so many rows of `whitened` by the factor's inverse. */
export function whiten(rows: usize): void {
  for (let column: usize = 0; column < span; column++) {
    for (let row: usize = 0; row * 2 < rows; row++) {
      const tile = tileAt(whitened, row, column);
      solveTile(tile, tile, 0, column);
    }
  }
}

/** `z′·R⁻¹·z`, for a row that has been whitened. */
export function quadratic(row: usize): v128 {
  let total = f64x2.splat(0);
  for (let at = rowAt(whitened, row), stop = at + size * COLUMN; at < stop; at += COLUMN)
    total = plus(total, v128.load(at), v128.load(at));
  return total;
}

/** Fills the upper triangle of `inverse` with `L′⁻¹`. */
export function invertFactor(): void {
  for (let column: usize = 0; column < span; column++) {
    for (let row: usize = 0; row <= column; row++)
      solveTile(tileAt(inverse, row, column), row === column ? UNIT_TILE : ZERO_TILE, row, column);
  }
}
