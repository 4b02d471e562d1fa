// Exact derivatives of the graph: forward through the days, or in reverse through one day.
import { add, sum } from './arithmetic.js';
import { ancestry, dailyVariable, inOrder, lift, type Expression } from './expression.js';

function throughOperand(node: Expression, index: number, seed: Expression): Expression {
  const rule = node.operation?.chain?.[index];
  if (!rule) throw new Error(`${node.operation?.name} has no derivative`);
  return seed.value === 0 ? seed : rule(seed, node);
}

/** Differentiates with respect to one variable. The derivative of a state is a new state, so this can be repeated. */
export const derivativeBy = (target: Expression): ((node: Expression) => Expression) =>
  derivativeAlong(new Map([[target, lift(1)]]));

/** The same, in a direction: each of these variables moves at its own rate. */
export function derivativeAlong(rates: ReadonlyMap<Expression, Expression>): (node: Expression) => Expression {
  const known = new Map(rates);
  const moves = (state: Expression): boolean => [...ancestry([state])].some((source) => rates.has(source));
  const derivative = (node: Expression): Expression => {
    let result = known.get(node);
    if (result) return result;
    if (node.rule && moves(node)) {
      // Known before its rule is built, because the rule refers back to it.
      known.set(node, (result = dailyVariable(`change in ${node.name}`)));
      result.rule = { initial: derivative(node.rule.initial), next: derivative(node.rule.next) };
    } else {
      result = sum(node.operands.map((operand, index) => throughOperand(node, index, derivative(operand))));
      known.set(node, result);
    }
    return result;
  };
  return derivative;
}

/**
 * The derivative of `Σ weight·node` over the seeds by each target. Targets are taken as independent:
 * nothing flows on through them. A node's earlier seeds are added last.
 */
export function pullBack(
  seeds: readonly (readonly [node: Expression, weight: Expression])[],
  targets: ReadonlySet<Expression>,
): (target: Expression) => Expression {
  const order = inOrder(
    seeds.map(([node]) => node),
    (node) => targets.has(node),
  );
  const parts = new Map<Expression, Expression[]>();
  for (const node of order) {
    if (targets.has(node) || node.operands.some((operand) => parts.has(operand))) parts.set(node, []);
  }
  const adjoint = (node: Expression): Expression => sum(parts.get(node) ?? []);
  for (const [node, weight] of seeds) parts.get(node)?.unshift(weight);
  for (const node of order.reverse()) {
    if (targets.has(node) || !parts.has(node)) continue;
    const seed = adjoint(node);
    node.operands.forEach((operand, index) => parts.get(operand)?.unshift(throughOperand(node, index, seed)));
  }
  return adjoint;
}

/** A state that, after the last day, holds the sum of `term` over the days. */
export function total(term: Expression): Expression {
  const running = dailyVariable('total');
  running.rule = { initial: lift(0), next: add(running, term) };
  return running;
}
