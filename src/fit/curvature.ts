// The optimizer's estimate of the inverse of minus the Hessian, stored row by row.
import { dot, factorize, multiplyInto, packed, solveFactorized } from './vectors.js';

/** Fills in a first estimate, from the outer product of the scores. Overwrites `products` and `column`. */
export function invertProducts(inverse: number[], products: number[], column: number[]): void {
  const size = column.length;
  for (let index = 0; index < size; index++) {
    // A parameter that the data says nothing about, such as beta with alpha at zero, still takes steps of about one.
    products[packed(index, index)] = products[packed(index, index)] * (1 + 1e-9) + 1;
  }
  factorize(products, size, 1e-10);
  for (let row = 0; row < size; row++) {
    for (let index = 0; index < size; index++) column[index] = index === row ? 1 : 0;
    solveFactorized(products, size, column);
    for (let index = 0; index <= row; index++)
      inverse[row * size + index] = inverse[index * size + row] = column[index];
  }
}

/** The BFGS update, for a `step` over which the gradient fell by `fall`. Needs `step·fall > 0`. */
export function updateInverse(
  inverse: number[],
  step: readonly number[],
  fall: readonly number[],
  scratch: number[],
): void {
  const size = step.length;
  const weight = 1 / dot(step, fall);
  multiplyInto(scratch, inverse, fall);
  const half = 0.5 * (1 + weight * dot(fall, scratch));
  for (let index = 0; index < size; index++) scratch[index] = weight * (half * step[index] - scratch[index]);
  for (let row = 0, at = 0; row < size; row++) {
    const stepPart = step[row];
    const scratchPart = scratch[row];
    for (let column = 0; column < size; column++)
      inverse[at++] += stepPart * scratch[column] + scratchPart * step[column];
  }
}
