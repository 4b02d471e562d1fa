// Standard errors from the exact Hessian, from the outer product of the scores, and from their sandwich.
import { EigenvalueDecomposition, inverse, Matrix } from 'ml-matrix';
import { derivativeBy } from '../../kernels/graph/differentiate.js';
import type { Model } from '../../kernels/model.js';
import { scoreProducts, secondDerivatives } from '../../kernels/recursion.js';
import { compileFilter, compileFormula } from '../../kernels/script/functions.js';
import type { Dataset, Point } from '../backends/backend.js';
import { factorsToDataUnits, reportedValues } from './scaling.js';
import { packed } from '../statistics/linear-algebra.js';

/** In the data's units. A kind is null where its matrix cannot be inverted. */
export type StandardErrors = Record<'hessian' | 'opg' | 'robust', number[] | null>;

function symmetric(triangle: readonly number[], size: number): Matrix {
  const entry = (row: number, column: number): number => triangle[packed(Math.max(row, column), Math.min(row, column))];
  return new Matrix(
    Array.from({ length: size }, (_, row) => Array.from({ length: size }, (_, column) => entry(row, column))),
  );
}

/** Null unless the matrix is positive definite by a clear margin. */
export function invert(matrix: Matrix): Matrix | null {
  if (!matrix.to1DArray().every(Number.isFinite) || matrix.diag().some((entry) => entry <= 0)) return null;
  const scaling = Matrix.diag(matrix.diag().map((entry) => 1 / Math.sqrt(entry)));
  const scaled = scaling.mmul(matrix).mmul(scaling);
  const { realEigenvalues } = new EigenvalueDecomposition(scaled, { assumeSymmetric: true });
  return Math.min(...realEigenvalues) > 1e-11 ? scaling.mmul(inverse(scaled)).mmul(scaling) : null;
}

export function deviationsOf(covariance: Matrix | null): number[] | null {
  const deviations = covariance?.diag().map(Math.sqrt);
  return deviations?.every(Number.isFinite) ? deviations : null;
}

/** The derivatives of the reported parameters by the fitted ones. */
function jacobian(model: Model, { parameters, window }: Point): Matrix {
  const { recursion, rescaled, report } = model;
  const derivatives = recursion.parameters.map(derivativeBy);
  const entries = reportedValues(model).flatMap((parameter) => derivatives.map((derivative) => derivative(parameter)));
  const values = compileFormula(
    entries,
    recursion.parameters,
    rescaled.factors,
  )(parameters, factorsToDataUnits(window));
  return Matrix.from1DArray(report.values.length, parameters.length, values);
}

export function standardErrors(model: Model, { values, columns }: Dataset, estimate: Point): StandardErrors {
  const { parameters, window } = estimate;
  const filter = compileFilter(
    model.recursion,
    [],
    [...secondDerivatives(model.recursion), ...scoreProducts(model.recursion)],
  );
  const { totals } = filter(parameters, window.statistics, values.subarray(window.start * columns), window.length);
  const products = symmetric(totals.slice(totals.length / 2), parameters.length);
  const fromHessian = invert(symmetric(totals, parameters.length).neg());
  const change = jacobian(model, estimate);
  const errors = (covariance: Matrix | null): number[] | null =>
    deviationsOf(covariance && change.mmul(covariance).mmul(change.transpose()));
  return {
    hessian: errors(fromHessian),
    opg: errors(invert(products)),
    robust: errors(fromHessian && fromHessian.mmul(products).mmul(fromHessian)),
  };
}
