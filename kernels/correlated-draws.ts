// The arithmetic with which a portfolio's paths draw their correlated errors, as formulas over rows.
import { add, divide, multiply, squareRoot, sum, whenNegative } from './graph/arithmetic.js';
import { dailyVariable, variable, type Expression } from './graph/expression.js';
import type { Elementwise } from './simd/elementwise.js';

/** Writes over a first row, given its value and those of some others, each at a place of its own. */
function formula(
  fixed: readonly Expression[],
  others: number,
  valueOf: (own: Expression, ...rest: Expression[]) => Expression,
): Elementwise {
  const [own, ...rest] = Array.from({ length: 1 + others }, () => dailyVariable('row'));
  return { fixed, groups: [[{ read: own, written: valueOf(own, ...rest) }], ...rest.map((read) => [{ read }])] };
}

const weight = variable('weight');

export const ADD_PRODUCT = formula([weight], 2, (own, first, second) =>
  add(own, multiply(weight, multiply(first, second))),
);

export const TIMES = formula([], 1, multiply);

export const TIMES_ROOT = formula([], 1, (own, other) => multiply(own, squareRoot(other)));

export const OVER_ROOT = formula([], 1, (own, other) => divide(own, squareRoot(other)));

export const ADD = formula([], 1, add);

export const NEGATIVE_PART = formula([], 0, (own) => whenNegative(own, own));

/** Their weights and the total then stay in registers. */
export const ROWS_AT_ONCE = 8;

/** Adds a weighted sum of so many consecutive rows. */
export const ADD_ROWS: Elementwise = (() => {
  const weights = Array.from({ length: ROWS_AT_ONCE }, () => variable('weight'));
  const [own, rows] = [dailyVariable('row'), weights.map(() => dailyVariable('row'))];
  const written = sum(
    own,
    rows.map((row, at) => multiply(weights[at], row)),
  );
  return { fixed: weights, groups: [[{ read: own, written }], rows.map((read) => ({ read }))] };
})();
