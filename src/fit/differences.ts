// Curvature from differences of the gradient, for models that have no kernel or shader for their score products.
import { EigenvalueDecomposition, Matrix } from 'ml-matrix';
import { EvaluationField } from '../../kernels/script/records.js';
import type { Batch, Evaluation, Point } from '../backends/backend.js';
import { dot, packed, zeros } from '../statistics/linear-algebra.js';

/** Parameters are near one or smaller. This keeps both the rounding and the truncation of a difference small. */
const STEP = 1e-6;
/** The same for a device, in single precision, which steps to both sides. It is a power of two, and so is not rounded. */
const DEVICE_STEP = 2 ** -14;
/** Ten times the truncation error of a difference, below which an eigenvalue means nothing. */
const LEAST_EIGENVALUE = 1e-5;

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
 * Minus the Hessian as a lower triangle, with any negative eigenvalue turned positive.
 * @param fall how fast the derivative by the column's parameter falls with the row's
 */
function positiveCurvature(size: number, fall: (row: number, column: number) => number): number[] {
  // Scaled to a unit diagonal, so that the smallest eigenvalue allowed means the same for every parameter.
  const scales = Array.from({ length: size }, (_, index) => Math.sqrt(Math.abs(fall(index, index)) + 1));
  const scaled = new Matrix(
    scales.map((left, row) =>
      scales.map((right, column) => (fall(row, column) + fall(column, row)) / (2 * left * right)),
    ),
  );
  const triangle = zeros(packed(size, 0));
  if (!scaled.to1DArray().every(Number.isFinite)) return triangle;
  const { realEigenvalues, eigenvectorMatrix } = new EigenvalueDecomposition(scaled, { assumeSymmetric: true });
  const roots = eigenvectorMatrix
    .mulRowVector(realEigenvalues.map((value) => Math.sqrt(Math.max(Math.abs(value), LEAST_EIGENVALUE))))
    .to2DArray();
  for (let row = 0, cell = 0; row < size; row++) {
    for (let column = 0; column <= row; column++)
      triangle[cell++] = scales[row] * scales[column] * dot(roots[row], roots[column]);
  }
  return triangle;
}
