// The data of multiplicative error models: realized volatility and the regressors, and windows of them.
import type { Dataset, Window } from '../../backends/backend.js';
import { factorizeOrBlame, packed, subTriangle, zeros } from '../../fit/vectors.js';
import { interleave } from '../dataset.js';
import type { Sample } from '../kind.js';
import { realizedVolatility, regressorNamed } from './subsets.js';

export const memDataset = (sample: Sample, regressors: readonly string[]): Dataset =>
  interleave([realizedVolatility(sample), ...regressors.map((name) => regressorNamed(name).values(sample))]);

export interface MemWindow extends Window {
  /** The sum of the logarithms of the scaled volatility. */
  readonly logTotal: number;
  /** Why a model with these columns cannot be fitted, if it cannot. */
  readonly faultOf: (columns: readonly number[]) => string | undefined;
}

/** The volatility is divided by its mean, and each regressor by its standard deviation. */
export function describeMemWindow(
  { values, columns }: Dataset,
  start: number,
  length: number,
  names: readonly string[],
): MemWindow {
  const [first, stop] = [start * columns, (start + length) * columns];
  const [means, row, products] = [zeros(columns), zeros(columns), zeros(packed(columns, 0))];
  for (let at = first; at < stop; at += columns)
    for (let column = 0; column < columns; column++) means[column] += values[at + column];
  for (let column = 0; column < columns; column++) means[column] /= length;
  let [logTotal, changes, previous] = [0, 0, 0];
  for (let at = first; at < stop; at += columns) {
    for (let column = 0, cell = 0; column < columns; column++) {
      const centred = (row[column] = values[at + column] - means[column]);
      for (let other = 0; other <= column; other++) products[cell++] += centred * row[other];
    }
    const logarithm = Math.log(values[at] / means[0]);
    if (at > first) changes += (logarithm - previous) ** 2;
    logTotal += previous = logarithm;
  }
  const deviations = means.map((_, column) => Math.sqrt(products[packed(column, column)] / length));
  const isConstant = (column: number): boolean => !(deviations[column] > 1e-9 * Math.abs(means[column]));
  const multipliers = means.map((mean, column) =>
    column === 0 ? 1 / mean : isConstant(column) ? 1 : 1 / deviations[column],
  );
  const shapeGuess = Math.min(1000, (1.3 * length) / changes);

  const blame = (used: readonly number[]): string | undefined => {
    const all = [0, ...used];
    const constant = all.find(isConstant);
    if (constant !== undefined) return `${constant === 0 ? 'rv' : `the regressor ${names[constant - 1]}`} is constant`;
    const dependent = factorizeOrBlame(subTriangle(products, all), all.length);
    if (dependent < 0) return undefined;
    const earlier = ['realized volatility', ...used.slice(0, dependent - 1).map((column) => names[column - 1])];
    return `the regressor ${names[all[dependent] - 1]} is collinear with ${earlier.join(', ')}`;
  };
  const sound = blame(names.map((_, at) => at + 1)) === undefined;
  return {
    start,
    length,
    kurtosis: 0,
    longestRun: 1,
    statistics: [...means.flatMap((mean, column) => [mean * multipliers[column], multipliers[column]]), shapeGuess],
    multipliers,
    logTotal,
    faultOf: (used) => (sound ? undefined : blame(used)),
  };
}
