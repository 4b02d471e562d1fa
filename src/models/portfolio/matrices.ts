// Symmetric matrices as lower triangles, row by row, for the loops that run once a day.
import { Matrix } from 'ml-matrix';
import { dot, packed } from '../../statistics/linear-algebra.js';

/** A pivot below this share of its diagonal is rounding error. E(0.6) of 30 assets comes within a few digits of it. */
export const SINGULAR = 1e-14;

export const triangleOf = (size: number): Float64Array => new Float64Array(packed(size, 0));

/** `triangle = keep·triangle + weight·v·v′` */
export function addOuter(triangle: Float64Array, keep: number, weight: number, vector: Float64Array): void {
  for (let row = 0, cell = 0; row < vector.length; row++) {
    const scaled = weight * vector[row];
    for (let column = 0; column <= row; column++, cell++)
      triangle[cell] = keep * triangle[cell] + scaled * vector[column];
  }
}

/** Gathers one day of several series. */
export function readRow(into: Float64Array, series: readonly Float64Array[], day: number): Float64Array {
  for (let at = 0; at < into.length; at++) into[at] = series[at][day];
  return into;
}

export function scaleInPlace(values: Float64Array, factor: number): Float64Array {
  for (let at = 0; at < values.length; at++) values[at] *= factor;
  return values;
}

export const toMatrix = (triangle: ArrayLike<number>, size: number): Matrix =>
  new Matrix(
    Array.from({ length: size }, (_, row) =>
      Array.from({ length: size }, (_cell, column) => triangle[packed(Math.max(row, column), Math.min(row, column))]),
    ),
  );

/**
 * The correlation matrix of any positive definite matrix, through the Cholesky factor of that matrix itself.
 * It runs on every forecast and every simulated day, so unlike the factorization of linear-algebra.ts it keeps its
 * input and multiplies by reciprocals. kernels/covariance/cholesky.ts does the same within a recurrence, and does not hand its
 * factor out. test/statistics/cholesky.test.ts holds them together.
 */
export class Correlation {
  /** With the reciprocals of the pivots on its diagonal. */
  readonly factor: Float64Array;
  /** The square roots of the matrix's diagonal. */
  readonly roots: Float64Array;

  constructor(readonly size: number) {
    this.factor = triangleOf(size);
    this.roots = new Float64Array(size);
  }

  /** Gives the logarithm of the correlations' determinant, or NaN if they are singular. */
  factorize(matrix: Float64Array): number {
    const { factor, roots, size } = this;
    let [logarithm, product] = [0, 1];
    for (let row = 0, rowStart = 0; row < size; rowStart += ++row) {
      let squares = 0;
      let column = 0;
      let columnStart = 0;
      // Two columns at a time: their sums share loads, and neither waits for the other.
      for (; column + 1 < row; column += 2) {
        const nextStart = columnStart + column + 1;
        let first = matrix[rowStart + column];
        let second = matrix[rowStart + column + 1];
        for (let at = 0; at < column; at++) {
          const value = factor[rowStart + at];
          first -= value * factor[columnStart + at];
          second -= value * factor[nextStart + at];
        }
        factor[rowStart + column] = first *= factor[columnStart + column];
        factor[rowStart + column + 1] = second =
          (second - first * factor[nextStart + column]) * factor[nextStart + column + 1];
        squares += first * first + second * second;
        columnStart = nextStart + column + 2;
      }
      if (column < row) {
        let last = matrix[rowStart + column];
        for (let at = 0; at < column; at++) last -= factor[rowStart + at] * factor[columnStart + at];
        factor[rowStart + column] = last *= factor[columnStart + column];
        squares += last * last;
      }
      const whole = matrix[rowStart + row];
      const share = 1 - squares / whole;
      if (!(share > SINGULAR && whole > 0)) return NaN;
      factor[rowStart + row] = 1 / Math.sqrt(whole - squares);
      roots[row] = Math.sqrt(whole);
      if ((product *= share) > 1e-200) continue;
      logarithm += Math.log(product);
      product = 1;
    }
    return logarithm + Math.log(product);
  }
}

/** Fills in `D·R·D`, where R is the correlation matrix of `matrix` and D holds the roots of the variances. */
export function rescaleInto(target: Float64Array, matrix: Float64Array, variances: Float64Array): Float64Array {
  const scales = variances.map((variance, at) => Math.sqrt(variance / matrix[packed(at, at)]));
  for (let row = 0, cell = 0; row < scales.length; row++) {
    for (let column = 0; column <= row; column++, cell++) target[cell] = matrix[cell] * scales[row] * scales[column];
  }
  return target;
}

/** `Σ·w` */
export function times(triangle: Float64Array, weights: Float64Array): Float64Array {
  const product = new Float64Array(weights.length);
  for (let row = 0, cell = 0; row < weights.length; row++) {
    for (let column = 0; column < row; column++, cell++) {
      product[row] += triangle[cell] * weights[column];
      product[column] += triangle[cell] * weights[row];
    }
    product[row] += triangle[cell++] * weights[row];
  }
  return product;
}

export const portfolioVariance = (triangle: Float64Array, weights: Float64Array): number =>
  dot(times(triangle, weights), weights);
