// Where the standardized errors of a portfolio's paths come from: whole days of the window, or the model's own law.
import {
  ADD_PRODUCT,
  ADD_ROWS,
  NEGATIVE_PART,
  OVER_ROOT,
  ROWS_AT_ONCE,
  TIMES,
} from '../../../kernels/correlated-draws.js';
import { ROW_LENGTH } from '../../../kernels/simd/elementwise.js';
import { packed } from '../../statistics/linear-algebra.js';
import type { Distribution } from '../../statistics/distributions.js';
import { VALUES_PER_TAIL_VALUE } from '../../statistics/distributions/pareto-tails.js';
import { drawErrors, type PathSimulation } from '../paths/simulation.js';
import { Correlation } from './matrices.js';

export interface PathErrors {
  /** The first row past those that it keeps for itself. */
  readonly stop: number;
  /** Fills the rows of the day's errors. */
  draw(batch: number, day: number): void;
}

/** The rows of a simulation that its errors are put into, and that the day's scaled returns are found in afterwards. */
export interface SourceRows {
  readonly errors: readonly number[];
  readonly returns: readonly number[];
  readonly stop: number;
}

/**
 * Each path takes all the sources' residuals of one day, so that they fall together as they did then. With a fitted
 * tail, a day in that tail is stretched until the portfolio's own residual is the tail's.
 * @param residuals the portfolio's, for the same days as the sources' `errors`
 */
export function resampledDays(
  { draws, rows }: PathSimulation,
  target: SourceRows,
  errors: readonly Float64Array[],
  residuals: Float64Array,
  distribution: Distribution,
): PathErrors {
  const { length } = residuals;
  const order = Int32Array.from(residuals.keys()).sort((one, other) => residuals[one] - residuals[other]);
  const inTail = distribution.values ? 0 : Math.floor(length / VALUES_PER_TAIL_VALUE);
  const [days, stretches] = [new Int32Array(ROW_LENGTH), new Float32Array(ROW_LENGTH)];
  return {
    stop: target.stop,
    draw(batch, day) {
      const key = { batch, day, stream: 0 };
      const uniforms = draws.uniforms(key);
      if (inTail > 0) drawErrors(distribution, draws, key, stretches);
      for (let path = 0; path < ROW_LENGTH; path++) {
        const rank = (uniforms[path] * length) | 0;
        const ratio = stretches[path] / residuals[(days[path] = order[rank])];
        stretches[path] = (rank < inTail || rank >= length - inTail) && ratio > 0 && ratio < Infinity ? ratio : 1;
      }
      errors.forEach((values, source) => {
        const row = rows.row(target.errors[source]);
        for (let path = 0; path < ROW_LENGTH; path++) row[path] = stretches[path] * values[days[path]];
      });
    },
  };
}

/** @param nu Infinity for normal errors */
export function independentErrors({ draws, rows }: PathSimulation, target: SourceRows, nu: number): PathErrors {
  return {
    stop: target.stop + 1,
    draw(batch, day) {
      target.errors.forEach((row, stream) => rows.row(row).set(draws.normals({ batch, day, stream })));
      fatten({ draws, rows }, target, target.stop, batch, day, nu);
    },
  };
}

/** One scale for all of a day's errors makes them multivariate t. */
function fatten(
  { draws, rows }: Pick<PathSimulation, 'draws' | 'rows'>,
  { errors }: SourceRows,
  spare: number,
  batch: number,
  day: number,
  nu: number,
): void {
  if (nu === Infinity) return;
  rows.row(spare).set(draws.studentScales({ batch, day, stream: 0 }, nu));
  for (const row of errors) rows.programOf(TIMES)([], row, spare);
}

/** A matrix on the days of a path: a part that all paths share, and a weighted outer product for each day so far. */
export interface MatrixAhead {
  readonly shared: (day: number) => Float64Array;
  readonly terms: readonly {
    readonly of: 'errors' | 'losses' | 'returns';
    /** @param age 0 for yesterday */
    readonly weightAt: (age: number) => number;
  }[];
}

/** Of the first day's diagonal. It keeps a shared part that has lost its rank from failing, and moves no digit of a VaR. */
const RIDGE = 1e-9;

/**
 * Errors with the correlations of that matrix. A normal vector whose covariance is a sum is the sum of independent ones,
 * and one whose covariance is `y·y′` is y times a single draw. So only the shared part is factorized, once for all paths.
 */
export function correlatedErrors(
  simulation: PathSimulation,
  target: SourceRows,
  { shared, terms }: MatrixAhead,
  nu: number,
): PathErrors {
  const { draws, rows, horizon } = simulation;
  const size = target.errors.length;
  const [first, correlation] = [shared(0), new Correlation(size)];
  const factors = Array.from({ length: horizon }, (_, day) => {
    const matrix = shared(day).slice();
    for (let at = 0; at < size; at++) matrix[packed(at, at)] += RIDGE * first[packed(at, at)];
    if (Number.isNaN(correlation.factorize(matrix))) correlation.factor.fill(NaN);
    const weights = target.errors.map((_row, row) => {
      const own = new Float64Array(size + ROWS_AT_ONCE);
      own.set(correlation.factor.subarray(packed(row, 0), packed(row, row)));
      own[row] = 1 / correlation.factor[packed(row, row)];
      return own;
    });
    return { weights, diagonal: target.errors.map((_row, at) => matrix[packed(at, at)]) };
  });
  const normals = target.stop;
  const [diagonals, spare] = [normals + size + ROWS_AT_ONCE, normals + 2 * size + ROWS_AT_ONCE];
  const pastOf = (day: number, term: number): number => spare + 1 + (day * terms.length + term) * size;
  const [addRows, addProduct, overRoot] = [ADD_ROWS, ADD_PRODUCT, OVER_ROOT].map((formula) => rows.programOf(formula));

  const remember = (day: number): void =>
    terms.forEach(({ of }, term) =>
      target[of === 'returns' ? of : 'errors'].forEach((row, at) => {
        rows.row(pastOf(day, term) + at).set(rows.row(row));
        if (of === 'losses') rows.programOf(NEGATIVE_PART)([], pastOf(day, term) + at);
      }),
    );
  return {
    stop: pastOf(horizon, 0),
    draw(batch, day) {
      if (day > 0) remember(day - 1);
      else for (let row = normals + size; row < diagonals; row++) rows.row(row).fill(0);
      const { weights, diagonal } = factors[day];
      target.errors.forEach((row, at) => {
        rows.row(normals + at).set(draws.normals({ batch, day, stream: at }));
        rows.row(diagonals + at).fill(diagonal[at]);
        rows.row(row).fill(0);
      });
      target.errors.forEach((row, at) => {
        for (let column = 0; column <= at; column += ROWS_AT_ONCE)
          addRows(weights[at].subarray(column), row, normals + column);
      });
      for (let age = 0; age < day; age++) {
        terms.forEach(({ weightAt }, term) => {
          const [weight, past] = [weightAt(age), pastOf(day - 1 - age, term)];
          if (weight === 0) return;
          rows.row(spare).set(draws.normals({ batch, day, stream: size + age * terms.length + term }));
          const [root, whole] = [[Math.sqrt(weight)], [weight]];
          target.errors.forEach((row, at) => {
            addProduct(root, row, past + at, spare);
            addProduct(whole, diagonals + at, past + at, past + at);
          });
        });
      }
      target.errors.forEach((row, at) => overRoot([], row, diagonals + at));
      fatten(simulation, target, spare, batch, day, nu);
    },
  };
}
