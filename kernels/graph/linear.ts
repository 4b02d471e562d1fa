// Reads an expression as a weighted sum of terms.
import { add, is, multiply, negate } from './arithmetic.js';
import { lift, type Expression } from './expression.js';

export interface LinearForm {
  readonly offset: Expression;
  /** Each term with its weight. */
  readonly terms: Map<Expression, Expression>;
}

/**
 * Splits an expression into `offset + Σ weight·term`, where the offset and the weights are `fixed`.
 * @param whole sums that are not to be split
 */
export function linearForm(
  expression: Expression,
  fixed: (node: Expression) => boolean,
  whole: ReadonlySet<Expression> = new Set(),
): LinearForm {
  let offset = lift(0);
  const terms = new Map<Expression, Expression>();
  const collect = (node: Expression, weight: Expression): void => {
    const [left, right] = node.operands;
    if (fixed(node)) offset = add(offset, multiply(weight, node));
    else if (is(node, 'negate')) collect(left, negate(weight));
    else if ((is(node, 'add') || is(node, 'subtract')) && !whole.has(node)) {
      collect(left, weight);
      collect(right, is(node, 'add') ? weight : negate(weight));
    } else if (is(node, 'multiply') && fixed(left)) collect(right, multiply(weight, left));
    else if (is(node, 'multiply') && fixed(right)) collect(left, multiply(weight, right));
    else terms.set(node, add(terms.get(node) ?? 0, weight));
  };
  collect(expression, lift(1));
  return { offset, terms };
}
