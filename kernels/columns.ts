// The columns of the data, as a model sees them.
import { multiply } from './graph/arithmetic.js';
import { dailyVariable, variable, type Expression } from './graph/expression.js';
import type { Recursion } from './recursion.js';

export interface DataColumn {
  readonly observed: Expression;
  readonly multiplier: Expression;
  /** Today's value in the window's scale, and the window's mean of that. */
  readonly scaled: Expression;
  readonly mean: Expression;
  /** A change of the column's units, for carrying parameters between scales. */
  readonly factor: Expression;
}

export const dataColumns = (count: number): DataColumn[] =>
  Array.from({ length: count }, () => {
    const [observed, multiplier] = [dailyVariable('observation'), variable('multiplier')];
    return {
      observed,
      multiplier,
      scaled: multiply(observed, multiplier),
      mean: variable('mean'),
      factor: variable('factor'),
    };
  });

/** @param more statistics that follow the columns' own */
export const inputsOf = (
  columns: readonly DataColumn[],
  more: readonly Expression[] = [],
): Pick<Recursion, 'statistics' | 'observations'> => ({
  statistics: [...columns.flatMap(({ mean, multiplier }) => [mean, multiplier]), ...more],
  observations: columns.map(({ observed }) => observed),
});
