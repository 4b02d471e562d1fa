import { EigenvalueDecomposition, Matrix } from 'ml-matrix';
import { expect, test } from 'vitest';
import { differencedCurvature } from '../../src/fit/differences.js';
import { packed } from '../../src/statistics/linear-algebra.js';
import { seededDraws } from '../../src/statistics/random.js';

const draw = seededDraws('differences');

/** Of the surface `−x′·matrix·x/2`. */
function curvatureOf(matrix) {
  const evaluate = (batch) => {
    for (const point of batch) point.gradient = matrix.mmul(Matrix.columnVector(point.parameters)).neg().to1DArray();
  };
  const triangle = differencedCurvature({ window: undefined, parameters: Array(matrix.rows).fill(0) }, evaluate);
  return new Matrix(
    matrix.to2DArray().map((line, row) => line.map((_, at) => triangle[packed(Math.max(row, at), Math.min(row, at))])),
  );
}

test.each([2, 7, 30])('the curvature of %i parameters is kept where it is definite, and else made so', (size) => {
  const root = Matrix.rand(size, size, { random: () => 100 * (draw() - 0.5) });
  const definite = root.mmul(root.transpose()).add(Matrix.eye(size, size, 100));
  expect(Matrix.sub(curvatureOf(definite), definite).abs().max()).toBeLessThan(1e-6 * definite.max());

  const indefinite = Matrix.add(root, root.transpose()).set(0, 0, -50);
  const found = curvatureOf(indefinite);
  expect(Math.min(...new EigenvalueDecomposition(found).realEigenvalues)).toBeGreaterThan(0);
  expect(found.get(1, 0)).toBeCloseTo(indefinite.get(1, 0), 6);
});
