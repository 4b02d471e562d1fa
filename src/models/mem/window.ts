// The data of multiplicative error models: realized volatility and the regressors, and windows of them.
import type { Dataset, Window } from '../../backends/backend.js';
import { factorizeOrBlame, packed, subTriangle, zeros } from '../../statistics/linear-algebra.js';
import { interleave } from '../dataset.js';
import type { Sample } from '../design.js';
import { realizedVolatility, regressorNamed } from './subsets.js';

export const memDataset = (sample: Sample, regressors: readonly string[]): Dataset =>
  interleave([realizedVolatility(sample), ...regressors.map((name) => regressorNamed(name).values(sample))]);

export interface MemWindow extends Window {
  /** The sum of the logarithms of the scaled volatility. */
  readonly logTotal: number;
  /** Why a model with these columns cannot be fitted, if it cannot. */
  readonly faultOf: (columns: readonly number[]) => string | undefined;
}

// The loops stand alone, as variables that closures share are several times slower to work on.

function meansOf(rows: Float64Array, columns: number): number[] {
  const means = zeros(columns);
  for (let column = 0; column < columns; column++) {
    let total = 0;
    for (let at = column; at < rows.length; at += columns) total += rows[at];
    means[column] = total / (rows.length / columns);
  }
  return means;
}

function sumOfProducts(rows: Float64Array, means: readonly number[], column: number, other: number): number {
  const mean = means[column];
  const otherMean = means[other];
  let total = 0;
  for (let at = 0; at < rows.length; at += means.length)
    total += (rows[at + column] - mean) * (rows[at + other] - otherMean);
  return total;
}

/** The sum of the logarithms of the first column over its mean, and that of their squared changes. */
function sumLogarithms(rows: Float64Array, columns: number, mean: number): { logTotal: number; changes: number } {
  let previous = Math.log(rows[0] / mean);
  let logTotal = previous;
  let changes = 0;
  for (let at = columns; at < rows.length; at += columns) {
    const logarithm = Math.log(rows[at] / mean);
    changes += (logarithm - previous) ** 2;
    logTotal += previous = logarithm;
  }
  return { logTotal, changes };
}

/** The volatility is divided by its mean, and each regressor by its standard deviation. */
export function describeMemWindow(
  { values, columns }: Dataset,
  start: number,
  length: number,
  names: readonly string[],
): MemWindow {
  const rows = values.subarray(start * columns, (start + length) * columns);
  const means = meansOf(rows, columns);
  const products = zeros(packed(columns, 0));
  for (let column = 0, cell = 0; column < columns; column++)
    for (let other = 0; other <= column; other++) products[cell++] = sumOfProducts(rows, means, column, other);
  const { logTotal, changes } = sumLogarithms(rows, columns, means[0]);
  const deviations = means.map((_, column) => Math.sqrt(products[packed(column, column)] / length));
  const isConstant = (column: number): boolean => !(deviations[column] > 1e-9 * Math.abs(means[column]));
  const multipliers = means.map((mean, column) =>
    column === 0 ? 1 / mean : isConstant(column) ? 1 : 1 / deviations[column],
  );
  const shapeGuess = Math.min(1000, (1.3 * length) / changes);

  const findFault = (used: readonly number[]): string | undefined => {
    const all = [0, ...used];
    const constant = all.find(isConstant);
    if (constant !== undefined) return `${constant === 0 ? 'rv' : `the regressor ${names[constant - 1]}`} is constant`;
    const dependent = factorizeOrBlame(subTriangle(products, all), all.length);
    if (dependent < 0) return undefined;
    const earlier = ['realized volatility', ...used.slice(0, dependent - 1).map((column) => names[column - 1])];
    return `the regressor ${names[all[dependent] - 1]} is collinear with ${earlier.join(', ')}`;
  };
  const sound = findFault(names.map((_, at) => at + 1)) === undefined;
  return {
    start,
    length,
    kurtosis: 0,
    longestRun: 1,
    statistics: [...means.flatMap((mean, column) => [mean * multipliers[column], multipliers[column]]), shapeGuess],
    multipliers,
    logTotal,
    faultOf: (used) => (sound ? undefined : findFault(used)),
  };
}
