// Small dense linear algebra, two numbers at a time. The optimizer's inner loop cannot afford a call to JavaScript's.
// test/statistics/cholesky.test.ts holds the two together.
import { packed, padded, pairAt, setPair, Vector } from '../../backends/assembly/vectors';

/** `target = base + weight·direction` */
export function addScaled(target: Vector, base: Vector, weight: f64, direction: Vector, size: i32): void {
  const weights = f64x2.splat(weight);
  for (let index = 0; index < size; index += 2)
    setPair(target, index, f64x2.add(pairAt(base, index), f64x2.mul(weights, pairAt(direction, index))));
}

export function dot(left: Vector, right: Vector, size: i32): f64 {
  let total = f64x2.splat(0);
  for (let index = 0; index < size; index += 2)
    total = f64x2.add(total, f64x2.mul(pairAt(left, index), pairAt(right, index)));
  return f64x2.extract_lane(total, 0) + f64x2.extract_lane(total, 1);
}

/** `target = matrix·vector`, for a symmetric matrix. */
export function multiplyInto(target: Vector, matrix: Vector, vector: Vector, size: i32): void {
  const width = padded(size);
  for (let column = 0; column < size; column += 2) {
    let total = f64x2.splat(0);
    for (let row = 0, at = column; row < size; row++, at += width)
      total = f64x2.add(total, f64x2.mul(pairAt(matrix, at), f64x2.splat(vector[row])));
    setPair(target, column, total);
  }
}

/** Whether no element of one differs from the other's by more than `reach`. */
export function isWithin(left: Vector, right: Vector, reach: f64, size: i32): bool {
  for (let index = 0; index < size; index++) if (abs(left[index] - right[index]) > reach) return false;
  return true;
}

/**
 * Overwrites a lower triangle with its Cholesky factor, raising any pivot to at least `floor` of its diagonal.
 * The factor's diagonal is stored as reciprocals.
 */
export function factorize(triangle: Vector, size: i32, floor: f64): void {
  for (let row = 0; row < size; row++) {
    const rowStart = packed(row, 0);
    for (let column = 0; column <= row; column++) {
      const columnStart = packed(column, 0);
      const original = triangle[rowStart + column];
      let rest = original;
      for (let index = 0; index < column; index++) rest -= triangle[rowStart + index] * triangle[columnStart + index];
      triangle[rowStart + column] =
        column < row ? rest * triangle[columnStart + column] : 1 / sqrt(max(rest, floor * original));
    }
  }
}

/** Overwrites `vector` with the solution of `L·Lᵀ·x = vector`. */
export function solveFactorized(factor: Vector, size: i32, vector: Vector): void {
  for (let row = 0; row < size; row++) {
    const rowStart = packed(row, 0);
    let rest = vector[row];
    for (let column = 0; column < row; column++) rest -= factor[rowStart + column] * vector[column];
    vector[row] = rest * factor[rowStart + row];
  }
  for (let row = size - 1; row >= 0; row--) {
    const rowStart = packed(row, 0);
    const solved = vector[row] * factor[rowStart + row];
    vector[row] = solved;
    for (let column = 0; column < row; column++) vector[column] -= factor[rowStart + column] * solved;
  }
}
