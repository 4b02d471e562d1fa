// Curvature from differences of the gradient, for models that have no kernel for their score products.
import { EigenvalueDecomposition, Matrix } from 'ml-matrix';
import type { Evaluation, Point } from '../backends/backend.js';
import { dot, packed, zeros } from '../statistics/linear-algebra.js';

/** Parameters are near one or smaller. This keeps both the rounding and the truncation of a difference small. */
const STEP = 1e-6;
/** Ten times the truncation error of a difference, below which an eigenvalue means nothing. */
const LEAST_EIGENVALUE = 1e-5;

/** Minus the Hessian as a lower triangle, with any negative eigenvalue turned positive. */
export function differencedCurvature(
  { window, parameters }: Point,
  evaluate: (batch: readonly Evaluation[]) => void,
): number[] {
  const size = parameters.length;
  const points = [parameters, ...parameters.map((value, index) => parameters.with(index, value + STEP))];
  const [centre, ...moved] = points.map((point) => ({ window, parameters: point, loglik: NaN, gradient: zeros(size) }));
  evaluate([centre, ...moved]);
  const fall = (row: number, column: number): number => (centre.gradient[column] - moved[row].gradient[column]) / STEP;
  // Scaled to a unit diagonal, so that the smallest eigenvalue allowed means the same for every parameter.
  const scales = parameters.map((_, index) => Math.sqrt(Math.abs(fall(index, index)) + 1));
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
