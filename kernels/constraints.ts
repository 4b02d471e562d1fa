// Linear constraints on a model's parameters.
import { subtract } from './graph/arithmetic.js';
import type { Expression, Operand } from './graph/expression.js';
import { linearForm } from './graph/linear.js';

/** The largest persistence allowed. */
export const CAP = 1 - 1e-6;

/** The smallest variance intercept, as a share of the window's variance. */
export const INTERCEPT_FLOOR = 1e-8;

/** A constraint is written as an expression that may not be negative. */
export const atLeast = (value: Operand, bound: Operand): Expression => subtract(value, bound);
export const atMost = (value: Operand, bound: Operand): Expression => subtract(bound, value);
export const between = (value: Operand, least: number, most: number): Expression[] => [
  atLeast(value, least),
  atMost(value, most),
];
export const nonNegative = (...groups: readonly (readonly Expression[])[]): Expression[] => groups.flat();

/** `offset + Σ weights[i]·parameters[indices[i]] ≥ 0` */
export interface Constraint {
  readonly indices: readonly number[];
  readonly weights: readonly number[];
  readonly offset: number;
}

export function toConstraint(slack: Expression, parameters: readonly Expression[]): Constraint {
  const { offset, terms } = linearForm(slack, (node) => node.value !== undefined);
  const indices = [...terms.keys()].map((term) => parameters.indexOf(term));
  if (indices.includes(-1)) throw new Error('a constraint must be linear in the parameters');
  return { indices, weights: [...terms.values()].map(({ value }) => value ?? 0), offset: offset.value ?? 0 };
}

/** The optimizer leaves a point this near to a constraint that binds. */
const TOUCHING = 1e-7;

export const slackOf = ({ indices, weights, offset }: Constraint, parameters: readonly number[]): number =>
  indices.reduce((total, index, at) => total + weights[at] * parameters[index], offset);

/** Whether a point meets the constraint with room to spare. */
export const isClearOf = (constraint: Constraint, parameters: readonly number[]): boolean =>
  slackOf(constraint, parameters) >= TOUCHING;

/** Parameters that the likelihood says nothing about, unless a point is clear of the constraint. */
export interface Identification<Slack = Constraint> {
  readonly names: readonly string[];
  readonly needs: Slack;
}

export const toIdentification = (
  conditions: readonly Identification<Expression>[],
  parameters: readonly Expression[],
): Identification[] => conditions.map(({ names, needs }) => ({ names, needs: toConstraint(needs, parameters) }));
