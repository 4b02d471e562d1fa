// The operations that models are written with. Each folds constants and drops zeros and ones as it is built,
// which is what keeps derived gradients short.
import { apply, lift, type Expression, type Operand, type Operation } from './expression.js';

export const is = (node: Expression, name: string): boolean => node.operation?.name === name;

const unchanged = (seed: Expression): Expression => seed;
const nothing = (): Expression => lift(0);

const addition: Operation = {
  name: 'add',
  build: add,
  source: (left, right) => `${left} + ${right}`,
  chain: [unchanged, unchanged],
};

export function add(first: Operand, second: Operand): Expression {
  const [left, right] = [lift(first), lift(second)];
  if (left.value !== undefined && right.value !== undefined) return lift(left.value + right.value);
  if (left.value === 0) return right;
  if (right.value === 0) return left;
  if (is(right, 'negate')) return subtract(left, right.operands[0]);
  if (is(left, 'negate')) return subtract(right, left.operands[0]);
  return apply(addition, left, right);
}

const subtraction: Operation = {
  name: 'subtract',
  build: subtract,
  source: (left, right) => `${left} - ${right}`,
  chain: [unchanged, (seed) => negate(seed)],
};

export function subtract(first: Operand, second: Operand): Expression {
  const [left, right] = [lift(first), lift(second)];
  if (left.value !== undefined && right.value !== undefined) return lift(left.value - right.value);
  if (right.value === 0) return left;
  if (left.value === 0) return negate(right);
  if (is(right, 'negate')) return add(left, right.operands[0]);
  if (is(left, 'negate')) return negate(add(left.operands[0], right));
  return apply(subtraction, left, right);
}

const negation: Operation = {
  name: 'negate',
  build: negate,
  source: (operand) => `-${operand}`,
  chain: [(seed) => negate(seed)],
};

export function negate(operand: Expression): Expression {
  if (operand.value !== undefined) return lift(-operand.value);
  return is(operand, 'negate') ? operand.operands[0] : apply(negation, operand);
}

const multiplication: Operation = {
  name: 'multiply',
  build: multiply,
  source: (left, right) => `${left} * ${right}`,
  chain: [(seed, node) => multiply(seed, node.operands[1]), (seed, node) => multiply(node.operands[0], seed)],
};

export function multiply(first: Operand, second: Operand): Expression {
  const [left, right] = [lift(first), lift(second)];
  if (right.value !== undefined) {
    return left.value === undefined ? multiply(right, left) : lift(left.value * right.value);
  }
  if (left.value === 0) return left;
  if (left.value === 1) return right;
  if (left.value === -1) return negate(right);
  if (is(left, 'negate')) return negate(multiply(left.operands[0], right));
  if (is(right, 'negate')) return negate(multiply(left, right.operands[0]));
  if (left.value !== undefined && is(right, 'multiply') && right.operands[0].value !== undefined) {
    return multiply(left.value * right.operands[0].value, right.operands[1]);
  }
  return apply(multiplication, left, right);
}

function unary(
  name: string,
  evaluate: (value: number) => number,
  source: (operand: string) => string,
  chain: (seed: Expression, operand: Expression, result: Expression) => Expression,
): (operand: Operand) => Expression {
  const build = (input: Operand): Expression => {
    const operand = lift(input);
    return operand.value === undefined ? apply(operation, operand) : lift(evaluate(operand.value));
  };
  const operation: Operation = { name, build, source, chain: [(seed, node) => chain(seed, node.operands[0], node)] };
  return build;
}

export const square = unary(
  'square',
  (value) => value * value,
  (operand) => `${operand} * ${operand}`,
  (seed, operand) => multiply(seed, add(operand, operand)),
);

export const reciprocal = unary(
  'reciprocal',
  (value) => 1 / value,
  (operand) => `1.0 / ${operand}`,
  (seed, _operand, result) => negate(multiply(seed, square(result))),
);

export const squareRoot = unary(
  'squareRoot',
  Math.sqrt,
  (operand) => `Math.sqrt(${operand})`,
  (seed, _operand, result) => multiply(seed, multiply(0.5, reciprocal(result))),
);

export const exp = unary(
  'exp',
  Math.exp,
  (operand) => `Math.exp(${operand})`,
  (seed, _operand, result) => multiply(seed, result),
);

export const log = unary(
  'log',
  Math.log,
  (operand) => `Math.log(${operand})`,
  (seed, operand) => multiply(seed, reciprocal(operand)),
);

export const absolute = unary(
  'absolute',
  Math.abs,
  (operand) => `Math.abs(${operand})`,
  (seed, operand) => timesSignOf(operand, seed),
);

/** Marks a value that the parameters may drive below zero. A shader, which has no NaN, clamps it. */
export const positive = unary(
  'positive',
  (value) => value,
  (operand) => operand,
  unchanged,
);

/** An operation that is linear in its second operand and looks only at the sign of its first. */
function bySign(
  name: string,
  whenBelow: number,
  otherwise: number,
  source: (sign: string, value: string) => string,
): (sign: Expression, value: Operand) => Expression {
  const build = (sign: Expression, input: Operand): Expression => {
    const value = lift(input);
    if (sign.value !== undefined) return multiply(sign.value < 0 ? whenBelow : otherwise, value);
    if (value.value === 0) return value;
    return is(value, 'negate') ? negate(build(sign, value.operands[0])) : apply(operation, sign, value);
  };
  const operation: Operation = { name, build, source, chain: [nothing, (seed, node) => build(node.operands[0], seed)] };
  return build;
}

/** `value` where `sign` is below zero, and zero elsewhere. */
export const whenNegative = bySign('whenNegative', 1, 0, (sign, value) => `${sign} < 0.0 ? ${value} : 0.0`);

export const timesSignOf = bySign('timesSignOf', -1, 1, (sign, value) => `${sign} < 0.0 ? -${value} : ${value}`);

export const divide = (numerator: Operand, denominator: Operand): Expression =>
  multiply(numerator, reciprocal(denominator));

/** Adds from left to right, so put last the term that the next day waits for. */
export const sum = (...terms: readonly (Operand | readonly Operand[])[]): Expression =>
  terms.flat().reduce<Expression>((total, term) => add(total, term), lift(0));

/** The products of coefficients and lagged values, oldest lag first, ready for `sum`. */
export const weighted = (coefficients: readonly Operand[], lagged: readonly Operand[]): Expression[] =>
  coefficients.map((coefficient, index) => multiply(coefficient, lagged[index])).reverse();
