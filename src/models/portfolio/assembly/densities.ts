// What the day's correlations add to the log density of its standardized errors, in full or pair by pair.
// Each also fills `gradient` with the derivative of that by every cell of the matrix's lower triangle.
import { factorize, invertFactor, quadratic, rescale, subtractProducts, whiten } from './cholesky';
import { carry, finishLogarithm, minus, plus, provided, reciprocal } from './lanes';
import {
  COLUMN,
  inverse,
  matrix,
  roots,
  rowAt,
  SERIES,
  size,
  gradient,
  span,
  TILE,
  tileAt,
  VECTOR,
  whitened,
  work,
  ZERO_TILE,
} from './memory';

export function fullDensity(errors: usize): v128 {
  let deviance = factorize();
  rescale(0, errors);
  whiten(1);
  deviance = f64x2.add(deviance, quadratic(0));
  invertFactor();
  for (let row: usize = 0; row < span; row++) {
    const own = tileAt(inverse, row, row);
    // This leaves −Q⁻¹ in `gradient`, and −Q⁻¹ times the rescaled errors in `work`.
    for (let column: usize = 0; column <= row; column++)
      subtractProducts(tileAt(gradient, row, column), ZERO_TILE, own, tileAt(inverse, column, row), span - row);
    subtractProducts(work + row * COLUMN, ZERO_TILE, own, whitened + row * TILE, span - row);
  }
  for (let row: usize = 0; row < size; row++) {
    const weight = v128.load(work + row * VECTOR);
    let cell = rowAt(gradient, row);
    for (let other = work, stop = work + row * VECTOR; other < stop; other += VECTOR, cell += COLUMN)
      v128.store(cell, plus(v128.load(cell), weight, v128.load(other)));
    const error = v128.load(errors + row * SERIES);
    const rescaled = f64x2.mul(error, v128.load(roots + row * VECTOR));
    const throughScale = f64x2.div(plus(f64x2.splat(1), weight, rescaled), v128.load(cell - gradient + matrix));
    v128.store(cell, f64x2.mul(f64x2.splat(0.5), f64x2.add(plus(v128.load(cell), weight, weight), throughScale)));
    deviance = minus(deviance, error, error);
  }
  return f64x2.mul(f64x2.splat(-0.5), deviance);
}

/** The sum over all pairs of assets. */
export function pairwiseDensity(errors: usize): v128 {
  // `roots` holds the reciprocals here, and `work` what each asset's pairs owe to its scale.
  const one = f64x2.splat(1);
  let deviance = f64x2.splat(0);
  let product = one;
  for (let row: usize = 0; row < size; row++) {
    let cell = rowAt(matrix, row);
    const scale = reciprocal(f64x2.sqrt(v128.load(cell + row * COLUMN)));
    const error = v128.load(errors + row * SERIES);
    let pull = f64x2.splat(0);
    for (let column: usize = 0; column < row; column++, cell += COLUMN) {
      const at = column * VECTOR;
      const other = v128.load(errors + column * SERIES);
      const both = f64x2.mul(scale, v128.load(roots + at));
      const rho = f64x2.mul(v128.load(cell), both);
      const rest = minus(one, rho, rho);
      const inverseRest = reciprocal(rest);
      const cross = f64x2.mul(error, other);
      const squares = plus(f64x2.mul(error, error), other, other);
      const form = f64x2.mul(minus(squares, f64x2.add(rho, rho), cross), inverseRest);
      const derivative = f64x2.mul(plus(cross, rho, f64x2.sub(one, form)), inverseRest);
      v128.store(cell - matrix + gradient, f64x2.mul(derivative, both));
      v128.store(work + at, plus(v128.load(work + at), derivative, rho));
      pull = plus(pull, derivative, rho);
      deviance = f64x2.add(deviance, f64x2.sub(form, squares));
      product = carry(f64x2.mul(product, provided(rest, f64x2.gt(rest, f64x2.splat(0)))));
    }
    v128.store(roots + row * VECTOR, scale);
    v128.store(work + row * VECTOR, pull);
  }
  for (let row: usize = 0; row < size; row++) {
    const scale = v128.load(roots + row * VECTOR);
    const pull = f64x2.mul(f64x2.splat(-0.5), v128.load(work + row * VECTOR));
    v128.store(rowAt(gradient, row) + row * COLUMN, f64x2.mul(pull, f64x2.mul(scale, scale)));
  }
  return f64x2.mul(f64x2.splat(-0.5), f64x2.add(deviance, finishLogarithm(product)));
}
