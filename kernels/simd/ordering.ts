// Reorders sums and products so that what waits on the day before comes last. The rest is then computed while it waits.
import { add, is, multiply, negate } from '../graph/arithmetic.js';
import { rewriter, type Expression } from '../graph/expression.js';

export interface Surroundings {
  readonly states: ReadonlySet<Expression>;
  readonly isRead: (node: Expression) => boolean;
  /** Nodes that are needed whole elsewhere. */
  readonly shared: ReadonlySet<Expression>;
}

const isSum = (node: Expression): boolean => is(node, 'add') || is(node, 'subtract');
const isProduct = (node: Expression): boolean => is(node, 'multiply');

export function reorderer({ states, isRead, shared }: Surroundings): (node: Expression) => Expression {
  const known = new Map<Expression, number>();
  /** How many operations after the states it is ready. Below zero if it does not wait for them. */
  const delayOf = (node: Expression): number => {
    if (!node.daily) return -2;
    if (states.has(node)) return 0;
    if (isRead(node)) return -1;
    const latest = known.get(node) ?? Math.max(...node.operands.map(delayOf));
    known.set(node, latest);
    return latest < 0 ? -1 : latest + 1;
  };
  return rewriter((node, rewrite) => {
    if (isRead(node) || delayOf(node) <= 0) return node;
    const isLink = [isSum, isProduct].find((test) => test(node));
    if (!isLink) return undefined;
    const partsOf = (part: Expression): Expression[] => {
      if (part !== node && (!isLink(part) || shared.has(part) || delayOf(part) <= 0)) return [rewrite(part)];
      const [left, right] = part.operands.map(partsOf);
      return [...left, ...(is(part, 'subtract') ? right.map(negate) : right)];
    };
    const parts = partsOf(node).sort((left, right) => delayOf(left) - delayOf(right));
    return parts.reduce((whole, part) => (isLink === isSum ? add(whole, part) : multiply(whole, part)));
  });
}
