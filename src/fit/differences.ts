// Curvature from differences of the gradient, for models that have no kernel or shader for their score products.
import { EvaluationField } from '../../kernels/script/records.js';
import type { Batch, Evaluation, Point } from '../backends/backend.js';
import { packed, zeros } from '../statistics/linear-algebra.js';

/** Parameters are near one or smaller. This keeps both the rounding and the truncation of a difference small. */
const STEP = 1e-6;
/** The same for a device, in single precision, which steps to both sides. It is a power of two, and so is not rounded. */
const DEVICE_STEP = 2 ** -14;
/** Ten times the truncation error of a difference, below which a pivot means nothing. */
const LEAST_PIVOT = 1e-5;

/** As `positiveCurvature` gives it. */
export function differencedCurvature(
  { window, parameters }: Point,
  evaluate: (batch: readonly Evaluation[]) => void,
): number[] {
  const size = parameters.length;
  const points = [parameters, ...parameters.map((value, index) => parameters.with(index, value + STEP))];
  const [centre, ...moved] = points.map((point) => ({ window, parameters: point, loglik: NaN, gradient: zeros(size) }));
  evaluate([centre, ...moved]);
  return positiveCurvature(size, (row, column) => (centre.gradient[column] - moved[row].gradient[column]) / STEP);
}

/** In place of each point: for each of its parameters, the points a step below and a step above. */
export function recordsForDifferences({ program, count, records }: Batch, size: number): Batch {
  const [length, moved] = [records.length / count, new Float32Array(2 * size * records.length)];
  for (let at = 0; at < 2 * size * count; at++) {
    const point = Math.floor(at / (2 * size));
    moved.set(records.subarray(point * length, (point + 1) * length), at * length);
    moved[(at + 1) * length - size + ((at >> 1) % size)] += at % 2 === 0 ? -DEVICE_STEP : DEVICE_STEP;
  }
  return { program, count: 2 * size * count, records: moved };
}

/** From a device's results for those points, each one's curvature in turn. */
export function curvaturesFromDevice(results: Float64Array, size: number): number[] {
  const outputs = EvaluationField.gradient + size;
  return Array.from({ length: results.length / (2 * size * outputs) }, (_, point) =>
    positiveCurvature(size, (row, column) => {
      const below = 2 * (point * size + row) * outputs + EvaluationField.gradient + column;
      return (results[below] - results[below + outputs]) / (2 * DEVICE_STEP);
    }),
  ).flat();
}

/**
 * Minus the Hessian as a lower triangle, with its diagonal raised where that is needed to make it positive definite.
 * @param fall how fast the derivative by the column's parameter falls with the row's
 */
function positiveCurvature(size: number, fall: (row: number, column: number) => number): number[] {
  // Scaled to a unit diagonal, so that the least pivot means the same for every parameter.
  const scales = Array.from({ length: size }, (_, index) => Math.sqrt(Math.abs(fall(index, index)) + 1));
  const [triangle, scaled] = [zeros(packed(size, 0)), new Float64Array(size * size)];
  for (let row = 0, cell = 0; row < size; row++) {
    for (let column = 0; column <= row; column++, cell++) {
      triangle[cell] = (fall(row, column) + fall(column, row)) / 2;
      scaled[row * size + column] = scaled[column * size + row] = triangle[cell] / (scales[row] * scales[column]);
    }
  }
  if (!triangle.every(Number.isFinite)) return triangle.fill(0);
  diagonalRises(scaled, size).forEach((rise, index) => (triangle[packed(index, index)] += rise * scales[index] ** 2));
  return triangle;
}

/**
 * By Gill and Murray's modified Cholesky factorization, which overwrites the matrix. Turning its negative eigenvalues
 * instead saves no steps, and takes as long as the differences do.
 */
function diagonalRises(matrix: Float64Array, size: number): number[] {
  const rises = zeros(size);
  const diagonalAt = (index: number): number => matrix[index * (size + 1)];
  for (const left = [...rises.keys()]; left.length > 0;) {
    const next = left.reduce((best, index) => (diagonalAt(index) > diagonalAt(best) ? index : best));
    left.splice(left.indexOf(next), 1);
    const line = matrix.subarray(next * size, (next + 1) * size);
    const pivot = Math.max(Math.abs(line[next]), LEAST_PIVOT, ...left.map((index) => line[index] ** 2));
    rises[next] = pivot - line[next];
    for (const row of left) {
      const factor = line[row] / pivot;
      for (let column = 0; column < size; column++) matrix[row * size + column] -= factor * line[column];
    }
  }
  return rises;
}
