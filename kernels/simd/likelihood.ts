// The log-likelihood as a few running sums, and its gradient by a reverse pass over the days.
// Both can stop and go on again without changing a bit, which lets windows of unequal length share a vector.
import { add, is, log, multiply, sum } from '../graph/arithmetic.js';
import { pullBack } from '../graph/differentiate.js';
import { ancestry, dailyVariable, inOrder, type Expression } from '../graph/expression.js';
import { linearForm } from '../graph/linear.js';
import type { Recursion } from '../recursion.js';
import {
  addBits,
  fractionOf,
  lesser,
  outOfExponent,
  poisonIfNegative,
  withLeadingOne,
  withoutBias,
} from './lowering.js';

/** A running value that starts from zero. */
export interface Accumulator {
  readonly state: Expression;
  readonly next: Expression;
}

export interface Likelihood {
  readonly sums: readonly Accumulator[];
  /** In terms of the sums after the last day. */
  readonly loglik: Expression;
  /** The part of the gradient that comes from the weights of the sums, in the same terms. */
  readonly directGradient: readonly Expression[];
  readonly adjoints: readonly Accumulator[];
  /** The rest of the gradient, in terms of the adjoints once they are back at the first day. */
  readonly gradient: readonly Expression[];
}

function accumulate(into: Accumulator[], next: (state: Expression) => Expression): Expression {
  const state = dailyVariable('accumulator');
  into.push({ state, next: next(state) });
  return state;
}

/** Sums logarithms as a running product, whose exponent moves into an integer each day. */
function sumOfLogs(into: Accumulator[], factor: Expression, days: Expression): Expression {
  const fraction = dailyVariable('fraction');
  const product = multiply(withLeadingOne(fraction), factor);
  into.push({ state: fraction, next: fractionOf(product) });
  const exponents = accumulate(into, (state) => addBits(state, outOfExponent(product)));
  const lowest = accumulate(into, (state) => lesser(state, factor));
  const exponent = withoutBias(exponents, days);
  return sum(log(withLeadingOne(fraction)), multiply(Math.LN2, exponent), poisonIfNegative(lowest));
}

export function deriveLikelihood(recursion: Recursion, days: Expression): Likelihood {
  const { parameters, tracks } = recursion;
  // A sum that the filter needs anyway, such as EGARCH's ln h, is one running total and not one for each term.
  const filtered = new Set(inOrder(tracks.map(({ value }) => value)));
  // In −2·loglik the Gaussian terms have weight one, which saves multiplications every day.
  const { offset, terms } = linearForm(multiply(-2, recursion.logDensity), (node) => !node.daily, filtered);
  const sums: Accumulator[] = [];
  const parts = [...terms].map(([term, weight]) => ({
    weight,
    total: is(term, 'log') ? sumOfLogs(sums, term.operands[0], days) : accumulate(sums, (state) => add(state, term)),
  }));
  const loglik = multiply(
    -0.5,
    sum(
      multiply(days, offset),
      parts.map(({ weight, total }) => multiply(weight, total)),
    ),
  );

  const onParameters = (node: Expression): boolean => inOrder([node]).some((part) => parameters.includes(part));
  const moving = tracks.filter(({ lags }) => parameters.some((parameter) => ancestry([lags[0]]).has(parameter)));
  // What later days owe to the value of a track today, yesterday and so on.
  const owed = moving.map(({ lags }) => lags.map(() => dailyVariable('owed')));
  const seeds = [...moving.map(({ value }, index) => [value, owed[index][0]] as const), ...terms];
  const step = inOrder(
    seeds.map(([node]) => node),
    (node) => !node.daily,
  );
  const fixed = step.filter((node) => !node.daily && onParameters(node));
  const adjoint = pullBack(seeds, new Set([...fixed, ...moving.flatMap(({ lags }) => lags)]));

  const adjoints: Accumulator[] = moving.flatMap(({ lags }, index) =>
    lags.map((lag, depth) => ({ state: owed[index][depth], next: add(owed[index][depth + 1] ?? 0, adjoint(lag)) })),
  );
  const gradientOf = (weighted: readonly (readonly [Expression, Expression])[]): Expression[] => {
    const byParameter = pullBack(weighted, new Set(parameters));
    return parameters.map((parameter) => multiply(-0.5, byParameter(parameter)));
  };
  const gradient = gradientOf([
    ...fixed.map((node) => [node, accumulate(adjoints, (state) => add(state, adjoint(node)))] as const),
    ...moving.map(({ initial }, index) => [initial, sum(owed[index])] as const),
  ]);
  const directGradient = gradientOf([...parts.map(({ weight, total }) => [weight, total] as const), [offset, days]]);
  return { sums, loglik, directGradient, adjoints, gradient };
}
