// What the covariance programs are written with.
import { add, log, multiply, reciprocal, subtract, sum, whenNegative } from '../graph/arithmetic.js';
import type { Expression, Operand } from '../graph/expression.js';
import { constant, ProgramBuilder } from '../simd/builder.js';
import { DOUBLE } from '../simd/format.js';
import { addBits, fractionOf, outOfExponent, withLeadingOne, withoutBias } from '../simd/lowering.js';
import { ARGUMENTS, type Integer } from '../simd/program.js';
import { ExpressionWriter } from '../simd/writer.js';
import { DOUBLE_BYTES, type CovarianceLayout, type Weight } from './layout.js';

export const times = <Item>(count: number, make: (index: number) => Item): Item[] =>
  Array.from({ length: count }, (_, index) => make(index));

export class CovarianceWriter extends ExpressionWriter {
  constructor(
    readonly layout: CovarianceLayout,
    readonly shockCount: number,
  ) {
    super(new ProgramBuilder(DOUBLE, layout.vectorBytes));
  }

  /** A new address, which a loop may move. */
  at(offset: number, from: Integer = ARGUMENTS): Integer {
    const address = this.builder.integer(from);
    if (offset !== 0) this.builder.increase(address, constant(offset));
    return address;
  }

  weight(which: Weight): Expression {
    return this.load([ARGUMENTS, this.layout.weights + which * DOUBLE_BYTES], 'broadcast');
  }
}

/** A sum of logarithms is kept as a product: its fraction, the sum of its exponents, and 1 while all has been valid. */
export const EMPTY_PRODUCT: readonly Operand[] = [0, 0, 1];

/** @param signs each is negative if the factor is valid */
export function timesFactor(
  [fraction, exponents, valid]: readonly Expression[],
  factor: Expression,
  signs: readonly Expression[],
): Expression[] {
  const product = multiply(withLeadingOne(fraction), factor);
  return [
    fractionOf(product),
    addBits(exponents, outOfExponent(product)),
    signs.reduce((still, sign) => whenNegative(sign, still), valid),
  ];
}

/** NaN if any of so many factors was not valid. */
export function logarithmOf([fraction, exponents, valid]: readonly Expression[], factors: number): Expression {
  const poison = subtract(reciprocal(valid), reciprocal(valid));
  return add(sum(log(withLeadingOne(fraction)), multiply(Math.LN2, withoutBias(exponents, factors))), poison);
}
