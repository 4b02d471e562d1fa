// The optimizer's estimate of the inverse of minus the Hessian.
import { clear, packed, padded, pairAt, rowOf, setPair, Vector } from '../../backends/assembly/vectors';
import { dot, factorize, multiplyInto, solveFactorized } from './algebra';

/** The diagonal is raised by the noise, so a true pivot is at least that share of it. This floor is safely below. */
const LEAST_PIVOT_BY_NOISE: f64 = 0.1;

/**
 * Fills in a first estimate, from the outer product of the scores, which it overwrites.
 * @param noise the relative error in the products
 */
export function invertProducts(inverse: Vector, products: Vector, noise: f64, size: i32): void {
  for (let index = 0; index < size; index++) {
    // A parameter that the data says nothing about, such as beta with alpha at zero, still takes steps of about one.
    products[packed(index, index)] = products[packed(index, index)] * (1 + noise) + 1;
  }
  factorize(products, size, LEAST_PIVOT_BY_NOISE * noise);
  for (let index = 0; index < size; index++) {
    const row = rowOf(inverse, index, size);
    clear(row, size);
    row[index] = 1;
    solveFactorized(products, size, row);
    for (let other = 0; other < index; other++) rowOf(inverse, other, size)[index] = row[other];
  }
}

/** The BFGS update, for a `step` over which the gradient fell by `fall`. Needs `step·fall > 0`. */
export function updateInverse(inverse: Vector, step: Vector, fall: Vector, scratch: Vector, size: i32): void {
  const weight = 1 / dot(step, fall, size);
  multiplyInto(scratch, inverse, fall, size);
  const half = 0.5 * (1 + weight * dot(fall, scratch, size));
  for (let index = 0; index < size; index++) scratch[index] = weight * (half * step[index] - scratch[index]);
  for (let row = 0; row < size; row++) {
    const stepPart = f64x2.splat(step[row]);
    const scratchPart = f64x2.splat(scratch[row]);
    for (let column = 0, at = row * padded(size); column < size; column += 2, at += 2) {
      const change = f64x2.add(
        f64x2.mul(stepPart, pairAt(scratch, column)),
        f64x2.mul(scratchPart, pairAt(step, column)),
      );
      setPair(inverse, at, f64x2.add(pairAt(inverse, at), change));
    }
  }
}
