// The four Cholesky factorizations, each against ml-matrix's on the same matrices.
import { CholeskyDecomposition, Matrix } from 'ml-matrix';
import { describe, expect, test } from 'vitest';
import { compile } from '../../scripts/wasm.js';
import { Correlation } from '../../src/models/portfolio/matrices.js';
import { advance } from '../../src/models/portfolio/recurrence.js';
import { dot, factorizeOrBlame, packed, solveFactorized } from '../../src/statistics/linear-algebra.js';
import { seededDraws } from '../../src/statistics/random.js';
import { sum } from '../../src/statistics/sums.js';

const bytes = await compile('src/fit/assembly/algebra.ts', ['src/backends/assembly/vectors.ts']);
const optimizer = (await WebAssembly.instantiate(bytes)).instance.exports;

function inOptimizer(values: readonly number[]): Float64Array {
  const address = optimizer.zeros(values.length);
  const view = new Float64Array(optimizer.memory.buffer, address, values.length);
  view.set(values);
  return view;
}

const crossProducts = (variables: number[][]): number[][] =>
  variables.map((row) => variables.map((column) => dot(row, column)));
const lowerTriangle = (rows: number[][]): number[] => rows.flatMap((row, at) => row.slice(0, at + 1));
const near = (values: readonly number[]) => values.map((value) => expect.closeTo(value, 11));

/** `ln det R` and `z′·R⁻¹·z` for the matrix's correlations, from the recurrence with nothing moving. */
function inRecurrence(triangle: readonly number[], errors: readonly number[]): number[] {
  const series = errors.map((error) => Float64Array.of(error));
  const measured = { series, logDeterminants: new Float64Array(1), quadratics: new Float64Array(1) };
  advance('wasm', Float64Array.from(triangle), { keep: 1, shocks: [{ weight: 0, series }] }, 0, 1, [measured]);
  return [measured.logDeterminants[0], measured.quadratics[0]];
}

// Two of them take columns in pairs, so odd and even sizes end differently.
describe.each([2, 3, 4, 7, 22])('of size %i', (size) => {
  const draw = seededDraws(`cholesky ${size}`);
  const variables = Array.from({ length: size }, () => Array.from({ length: 3 * size }, () => draw() - 0.3));
  const vector = variables.map(() => draw() - 0.5);
  const matrix = crossProducts(variables);
  const triangle = lowerTriangle(matrix);

  const reference = new CholeskyDecomposition(new Matrix(matrix));
  const solve = (values: number[]): number[] => reference.solve(Matrix.columnVector(values)).to1DArray();
  const factor = reference.lowerTriangularMatrix.to2DArray();
  const withReciprocalPivots = lowerTriangle(factor.map((row, at) => row.with(at, 1 / row[at])));
  const logDeterminant = sum(factor.map((row, at) => Math.log(row[at] ** 2 / matrix[at][at])));

  test('that of the regressions gives the factor and the solution', () => {
    const [found, solution] = [triangle.slice(), vector.slice()];
    expect(factorizeOrBlame(found, size)).toBe(-1);
    solveFactorized(found, size, solution);
    expect(found).toEqual(near(lowerTriangle(factor)));
    expect(solution).toEqual(near(solve(vector)));
  });

  test('that of the optimizer gives the factor and the solution', () => {
    const [found, solution] = [triangle, vector].map(inOptimizer);
    optimizer.factorize(found.byteOffset, size, 0);
    optimizer.solveFactorized(found.byteOffset, size, solution.byteOffset);
    expect([...found]).toEqual(near(withReciprocalPivots));
    expect([...solution]).toEqual(near(solve(vector)));
  });

  test('that of the forecasts gives the factor and the determinant', () => {
    const correlation = new Correlation(size);
    expect(correlation.factorize(Float64Array.from(triangle))).toBeCloseTo(logDeterminant, 11);
    expect([...correlation.factor]).toEqual(near(withReciprocalPivots));
  });

  test('that of the recurrence gives the determinant and the quadratic form', () => {
    const rescaled = vector.map((error, at) => error * Math.sqrt(triangle[packed(at, at)]));
    expect(inRecurrence(triangle, vector)).toEqual(near([logDeterminant, dot(rescaled, solve(rescaled))]));
  });

  test('those that refuse a singular matrix agree', () => {
    const singular = lowerTriangle(crossProducts(variables.with(-1, variables[0])));
    expect(factorizeOrBlame(singular.slice(), size)).toBe(size - 1);
    expect(new Correlation(size).factorize(Float64Array.from(singular))).toBeNaN();
    expect(inRecurrence(singular, vector)[0]).toBeNaN();
  });
});
