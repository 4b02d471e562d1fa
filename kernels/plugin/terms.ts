// The arithmetic that plugins are written in. A term only records an operation, and the host turns it into its own
// graph. So the graph can change without breaking a plugin, and a plugin may use another copy of this module.

/** A value that is not known yet, such as a parameter or yesterday's variance. */
export interface Term {
  readonly operation: string;
  readonly operands: readonly unknown[];
}

export type Value = Term | number;

function refuseOperator(): never {
  throw new Error('a term is no number, so +, *, < and Math do not work on it; use add, multiply and the like');
}

export const term = (operation: string, ...operands: unknown[]): Term =>
  Object.defineProperty({ operation, operands }, Symbol.toPrimitive, { value: refuseOperator });

/** A parameter to be estimated. */
export const parameter = (name: string): Term => term('parameter', name);

/** The parameters `alpha1`, `alpha2` and so on. */
export const numbered = (name: string, count: number): Term[] =>
  Array.from({ length: count }, (_, at) => parameter(`${name}${at + 1}`));

/** Takes values and lists of them. */
export const add = (...values: readonly (Value | readonly Value[])[]): Term => term('add', ...values.flat());
export const multiply = (...values: readonly Value[]): Term => term('multiply', ...values);

// These keep all that they are given, so that the host can refuse an argument too many.
const unary =
  (name: string) =>
  (...operands: [Value]): Term =>
    term(name, ...operands);
const binary =
  (name: string) =>
  (...operands: [Value, Value]): Term =>
    term(name, ...operands);

export const subtract: (left: Value, right: Value) => Term = binary('subtract');
export const divide: (numerator: Value, denominator: Value) => Term = binary('divide');
/** For a base above zero. */
export const power: (base: Value, exponent: Value) => Term = binary('power');
/** `value` where `sign` is below zero, and zero elsewhere. */
export const whenNegative: (sign: Value, value: Value) => Term = binary('whenNegative');
export const square: (value: Value) => Term = unary('square');
export const squareRoot: (value: Value) => Term = unary('squareRoot');
export const exp: (value: Value) => Term = unary('exp');
export const log: (value: Value) => Term = unary('log');
export const absolute: (value: Value) => Term = unary('absolute');
/** `ln Γ(x)`, for x between 0 and 100. */
export const logGamma: (value: Value) => Term = unary('logGamma');

/** Each coefficient times the value at its place, summed. */
export function weighted(coefficients: readonly Value[], values: readonly Value[]): Term {
  if (coefficients.length !== values.length)
    throw new Error(`weighted is given ${coefficients.length} coefficients for ${values.length} values`);
  return add(coefficients.map((coefficient, at) => multiply(coefficient, values[at])).reverse());
}

/** A constraint, which must be linear in the parameters. */
export const atLeast = (value: Value, bound: Value): Term => subtract(value, bound);
export const atMost = (value: Value, bound: Value): Term => subtract(bound, value);
