// Rewrites the graph in the instructions that WebAssembly SIMD has. It has no exp and no log.
import { add, multiply, subtract } from '../graph/arithmetic.js';
import { apply, lift, rewriter, type Expression, type Operand, type Operation } from '../graph/expression.js';

function primitive(name: string): (first: Operand, second?: Operand) => Expression {
  const build = (first: Operand, second?: Operand): Expression =>
    apply(operation, lift(first), second === undefined ? undefined : lift(second));
  const operation: Operation = { name, build };
  return build;
}

const quotient = primitive('quotient');
const greater = primitive('greater');
const isBelow = primitive('isBelow');
const and = primitive('and');
const andNot = primitive('andNot');
const or = primitive('or');
const exclusiveOr = primitive('exclusiveOr');
const intoExponent = primitive('intoExponent');
const rawSquareRoot = primitive('squareRoot');
export const lesser = primitive('lesser');
export const addBits = primitive('addBits');
/** The biased exponent of a positive number, as a 64-bit integer. */
export const outOfExponent = primitive('outOfExponent');

const SIGN_BIT = -0;
/** The double whose bits are those of the fraction field. */
const FRACTION_BITS = 2 ** -1022 - 2 ** -1074;
export const EXPONENT_BIAS = 1023;

export const fractionOf = (value: Expression): Expression => and(value, FRACTION_BITS);

/** The number in [1, 2) that has these fraction bits. */
export const withLeadingOne = (fraction: Expression): Expression => or(fraction, 1);

/** A 64-bit integer below 2^52, as a double. */
export const integerValue = (bits: Expression): Expression => subtract(or(bits, 2 ** 52), 2 ** 52);

/** Zero, or NaN unless the value is finite and not negative. */
export const poisonIfNegative = (value: Expression): Expression => subtract(rawSquareRoot(value), rawSquareRoot(value));

/** Estrin's scheme, whose chain of dependent operations is half as long as Horner's. */
function polynomial(coefficients: readonly Operand[], at: Expression): Expression {
  if (coefficients.length === 1) return lift(coefficients[0]);
  const pairs: Expression[] = [];
  for (let index = 0; index < coefficients.length; index += 2) {
    pairs.push(add(coefficients[index], multiply(coefficients[index + 1] ?? 0, at)));
  }
  return polynomial(pairs, multiply(at, at));
}

/** 2^r on [−½, ½] to 2e-14: its Taylor series, shortened to degree 9 by removing Chebyshev polynomials. */
function powerOfTwoCoefficients(): number[] {
  const series = [1];
  const chebyshev = [[1], [0, 2]];
  for (let degree = 1; degree <= 14; degree++) {
    series.push((series[degree - 1] * Math.LN2) / degree);
    chebyshev.push([0, ...chebyshev[degree]].map((term, power) => 4 * term - (chebyshev[degree - 1][power] ?? 0)));
  }
  for (let degree = 14; degree > 9; degree--) {
    const weight = series[degree] / chebyshev[degree][degree];
    chebyshev[degree].forEach((term, power) => (series[power] -= weight * term));
  }
  return series.slice(0, 10);
}

const POWER_OF_TWO = powerOfTwoCoefficients();
/** Adding this rounds to a whole number and leaves it in the low bits. */
const ROUNDER = 1.5 * 2 ** 52;

function exponential(value: Expression): Expression {
  // Beyond these limits the exponent field would wrap around.
  const power = greater(lesser(multiply(Math.LOG2E, value), 1000), -1000);
  const rounded = add(power, ROUNDER);
  const remainder = subtract(power, subtract(rounded, ROUNDER));
  return addBits(polynomial(POWER_OF_TWO, remainder), intoExponent(rounded));
}

const INVERSE_TANH = Array.from({ length: 10 }, (_, index) => 2 / (2 * index + 1));

function logarithm(value: Expression): Expression {
  // With value = 2^k·m and m within a factor √2 of 1, ln m = 2·atanh((m − 1)/(m + 1)) converges quickly.
  const shifted = multiply(Math.SQRT2, value);
  const scaled = withLeadingOne(fractionOf(shifted));
  const ratio = quotient(subtract(scaled, Math.SQRT2), add(scaled, Math.SQRT2));
  const exponent = subtract(integerValue(outOfExponent(shifted)), EXPONENT_BIAS);
  const fraction = multiply(ratio, polynomial(INVERSE_TANH, multiply(ratio, ratio)));
  return add(add(multiply(Math.LN2, exponent), poisonIfNegative(value)), fraction);
}

const lowerings: Readonly<Record<string, ((first: Expression, second: Expression) => Expression) | undefined>> = {
  positive: (value) => value,
  exp: exponential,
  log: logarithm,
  square: (value) => multiply(value, value),
  reciprocal: (value) => quotient(1, value),
  // V8 rebuilds the mask of its own neg and abs at each use, while a constant stays in a register.
  negate: (value) => exclusiveOr(value, SIGN_BIT),
  absolute: (value) => andNot(value, SIGN_BIT),
  timesSignOf: (sign, value) => exclusiveOr(value, and(sign, SIGN_BIT)),
  whenNegative: (sign, value) => and(isBelow(sign, 0), value),
};

/** Rewrites expressions in native operations, leaving as they are the nodes that are read from memory. */
export const lowerer = (isRead: (node: Expression) => boolean): ((node: Expression) => Expression) =>
  rewriter((node, lower) => {
    if (isRead(node) || !node.operation) return node;
    const [first, second] = node.operands.map(lower);
    // Not `build`: its simplifications could turn a node into one that is read from memory.
    return lowerings[node.operation.name]?.(first, second) ?? apply(node.operation, first, second);
  });
