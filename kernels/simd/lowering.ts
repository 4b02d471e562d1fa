// Rewrites the graph in the operations of a program, which has no exp and no log.
import { add, multiply, subtract } from '../graph/arithmetic.js';
import { apply, lift, rewriter, type Expression, type Operand, type Operation } from '../graph/expression.js';
import { raise } from '../raise.js';
import type { Format } from './format.js';
import type { VectorOperation } from './program.js';

function primitive(
  name: VectorOperation | 'fractionOf' | 'withoutBias',
): (first: Operand, second?: Operand) => Expression {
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
/** The biased exponent of a positive number, as an integer. */
export const outOfExponent = primitive('outOfExponent');

export const fractionOf = primitive('fractionOf');
/** A sum of biased exponents as a number, given how many there are. */
export const withoutBias = primitive('withoutBias');

const SIGN_BIT = -0;

/** The number in [1, 2) that has these fraction bits. */
export const withLeadingOne = (fraction: Expression): Expression => or(fraction, 1);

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

/** 2^r on [−½, ½]: its Taylor series, shortened by removing Chebyshev polynomials. */
function powerOfTwoCoefficients({ expDegree }: Format): number[] {
  const series = [1];
  const chebyshev = [[1], [0, 2]];
  for (let degree = 1; degree <= 14; degree++) {
    series.push((series[degree - 1] * Math.LN2) / degree);
    chebyshev.push([0, ...chebyshev[degree]].map((term, power) => 4 * term - (chebyshev[degree - 1][power] ?? 0)));
  }
  for (let degree = 14; degree > expDegree; degree--) {
    const weight = series[degree] / chebyshev[degree][degree];
    chebyshev[degree].forEach((term, power) => (series[power] -= weight * term));
  }
  return series.slice(0, expDegree + 1);
}

function exponential(value: Expression, format: Format): Expression {
  // Beyond these limits the exponent field would wrap around.
  const limit = format.exponentBias - 23;
  const power = greater(lesser(multiply(Math.LOG2E, value), limit), -limit);
  // Adding this rounds to a whole number and leaves it in the low bits.
  const rounder = 1.5 * raise(2, format.fractionBits);
  const rounded = add(power, rounder);
  const remainder = subtract(power, subtract(rounded, rounder));
  return addBits(polynomial(powerOfTwoCoefficients(format), remainder), intoExponent(rounded));
}

/** The mask is the number that has every bit of the fraction field and no other. */
const fractionBitsOf = (value: Expression, { exponentBias, fractionBits }: Format): Expression =>
  and(value, raise(2, 1 - exponentBias) * (1 - raise(2, -fractionBits)));

const unbiased = (bits: Expression, count: Operand, { exponentBias, fractionBits }: Format): Expression =>
  subtract(subtract(or(bits, raise(2, fractionBits)), raise(2, fractionBits)), multiply(exponentBias, count));

function logarithm(value: Expression, format: Format): Expression {
  // With value = 2^k·m and m within a factor √2 of 1, ln m = 2·atanh((m − 1)/(m + 1)) converges quickly.
  const shifted = multiply(Math.SQRT2, value);
  const scaled = withLeadingOne(fractionBitsOf(shifted, format));
  const ratio = quotient(subtract(scaled, Math.SQRT2), add(scaled, Math.SQRT2));
  const exponent = unbiased(outOfExponent(shifted), 1, format);
  const series = Array.from({ length: format.logTerms }, (_, index) => 2 / (2 * index + 1));
  const fraction = multiply(ratio, polynomial(series, multiply(ratio, ratio)));
  return add(add(multiply(Math.LN2, exponent), poisonIfNegative(value)), fraction);
}

type Lowering = (first: Expression, second: Expression) => Expression;

const loweringsOf = (format: Format): Readonly<Record<string, Lowering | undefined>> => ({
  positive: (value) => value,
  exp: (value) => exponential(value, format),
  log: (value) => logarithm(value, format),
  fractionOf: (value) => fractionBitsOf(value, format),
  withoutBias: (bits, count) => unbiased(bits, count, format),
  square: (value) => multiply(value, value),
  reciprocal: (value) => quotient(1, value),
  // V8 rebuilds the mask of its own neg and abs at each use, while a constant stays in a register.
  negate: (value) => exclusiveOr(value, SIGN_BIT),
  absolute: (value) => andNot(value, SIGN_BIT),
  timesSignOf: (sign, value) => exclusiveOr(value, and(sign, SIGN_BIT)),
  whenNegative: (sign, value) => and(isBelow(sign, 0), value),
});

/** Rewrites expressions in a program's operations, leaving as they are the nodes that are read from memory. */
export function lowerer(format: Format, isRead: (node: Expression) => boolean): (node: Expression) => Expression {
  const lowerings = loweringsOf(format);
  return rewriter((node, lower) => {
    if (isRead(node) || !node.operation) return node;
    const [first, second] = node.operands.map(lower);
    // Not `build`: its simplifications could turn a node into one that is read from memory.
    return lowerings[node.operation.name]?.(first, second) ?? apply(node.operation, first, second);
  });
}
