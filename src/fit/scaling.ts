// Windows of the data, and parameters carried from one scale to another.
import { Statistic, type Model } from '../../kernels/model.js';
import { compileFormula, type Formula } from '../../kernels/script/functions.js';
import type { Dataset, Window } from '../backends/backend.js';

/** A window with its statistics, or the reason that nothing can be fitted to it. */
export function describeWindow({ values, columns }: Dataset, start: number, length: number): Window | string {
  const stop = (start + length) * columns;
  const meanOf = (column: number): number => {
    let total = 0;
    for (let at = start * columns + column; at < stop; at += columns) total += values[at];
    return total / length;
  };
  const mean = meanOf(0);
  let squares = 0;
  for (let at = start * columns; at < stop; at += columns) squares += (values[at] - mean) ** 2;
  const deviation = Math.sqrt(squares / length);
  if (!(deviation > 1e-9 * Math.abs(mean) && deviation > 1e-150)) return 'the returns are constant in this window';
  let fourths = 0;
  for (let at = start * columns; at < stop; at += columns) fourths += (((values[at] - mean) / deviation) ** 2) ** 2;
  return { start, length, kurtosis: fourths / length, statistics: [mean / deviation, 1 / deviation] };
}

/** What each column of the window was multiplied by. */
export const multipliersOf = (window: Window): number[] => window.statistics.slice(Statistic.multipliers);

const formulas = new WeakMap<Model, Formula>();

/** The parameters that describe the same process after each column of the data is multiplied by its factor. */
export function rescale(model: Model, parameters: ArrayLike<number>, factors: readonly number[]): number[] {
  let formula = formulas.get(model);
  if (!formula) {
    formula = compileFormula(model.rescaled.parameters, model.recursion.parameters, model.rescaled.factors);
    formulas.set(model, formula);
  }
  return formula(parameters, factors);
}

export const factorsBetween = (from: Window, to: Window): number[] =>
  multipliersOf(to).map((multiplier, column) => multiplier / from.statistics[Statistic.multipliers + column]);

export const factorsToDataUnits = (window: Window): number[] =>
  multipliersOf(window).map((multiplier) => 1 / multiplier);

/** The standard deviation that the window's returns were divided by. */
export const scaleOf = (window: Window): number => 1 / window.statistics[Statistic.multipliers];

export const loglikInDataUnits = (loglik: number, window: Window): number =>
  loglik - window.length * Math.log(scaleOf(window));
