// Finds what a plugin's quantity is expected to be on a day that has not been observed. The form that it has in the
// day's error and level is found by trying numbers in it, as two ways of writing one formula look nothing alike.
import { add, is, multiply, subtract } from '../graph/arithmetic.js';
import { ancestry, inOrder, lift, rewriter, type Expression, type Operand } from '../graph/expression.js';
import { linearForm } from '../graph/linear.js';
import { raise } from '../raise.js';
import { compileFormula } from '../script/functions.js';
import type { Past } from '../variance/family.js';

export const substitute = (expression: Expression, from: Expression, to: Operand): Expression =>
  rewriter((node) => (node === from ? lift(to) : undefined))(expression);

/** Both signs, from 0.01 to about 50 standard deviations, so that a threshold anywhere between shows. */
const TRIED_ERRORS = Array.from({ length: 120 }, (_, at) => (at % 2 ? -0.01 : 0.01) * raise(1.074, at));

/** Values from 0.03 to 30 for a level or a lag, which the golden ratio scatters evenly. */
const scattered = (count: number): number => 0.03 * raise(1000, (count * 0.6180339887) % 1);

/** Far above rounding, and far below any real difference of form. */
const AGREEMENT = 1e-9;

/** Whether two expressions have the same value at several errors. @param typical a usable value for each parameter */
export function agree(
  left: Expression,
  right: Operand,
  error: Expression,
  typical: ReadonlyMap<Expression, number>,
): boolean {
  const roots = [left, lift(right)];
  const leaves = inOrder(roots).filter(({ operation, value }) => !operation && value === undefined);
  const formula = compileFormula(roots, leaves);
  return TRIED_ERRORS.every((tried, round) => {
    const [one, other] = formula(
      leaves.map((leaf, at) => (leaf === error ? tried : (typical.get(leaf) ?? scattered((round + 1) * (at + 1))))),
    );
    // A formula may be undefined at values that its constraints rule out.
    return (
      Math.abs(one - other) <= AGREEMENT * (1 + Math.abs(one)) || !(Number.isFinite(one) || Number.isFinite(other))
    );
  });
}

/** The part of an expression that changes sign with the error, taken as linear in it. Its mean is zero. */
export const linearPart = (value: Expression, error: Expression): Expression =>
  multiply(error, multiply(0.5, subtract(substitute(value, error, 1), substitute(value, error, -1))));

export interface StandIn {
  /** It is linear in the level and in lagged values. */
  readonly expected: Expression;
  readonly usesLags: boolean;
  /** How the error's effect grows with the level: not at all, in proportion, or otherwise. */
  readonly effects: readonly ('constant' | 'proportional' | 'other')[];
}

export interface TrialDay {
  readonly error: Expression;
  readonly level: Expression;
  readonly lags: ReadonlySet<Expression>;
  readonly typical: ReadonlyMap<Expression, number>;
}

/** Undefined if the quantity's expectation is not linear in the level and the lags, so that no recursion gives it. */
export function standInOf(
  value: Expression,
  { error, level, lags, typical }: TrialDay,
  expectation: Past['expectation'],
): StandIn | undefined {
  const same = (left: Expression, right: Operand): boolean => agree(left, right, error, typical);
  const meanOf = (quantity: Expression): Expression =>
    same(quantity, linearPart(quantity, error))
      ? lift(0)
      : ancestry([quantity]).has(error)
        ? expectation((z) => substitute(quantity, error, z))
        : quantity;
  /** As `intercept + slope·level`, if it has that form. */
  const split = (whole: Expression): [intercept: Expression, slope: Expression] | undefined => {
    const [atOne, atTwo] = [1, 2].map((number) => substitute(whole, level, number));
    const slope = subtract(atTwo, atOne);
    const forms: [Expression, Expression][] = [
      [atOne, lift(0)],
      [lift(0), atOne],
      [subtract(atOne, slope), slope],
    ];
    return forms.find((form) => same(whole, add(form[0], multiply(form[1], level))));
  };

  const { offset, terms } = linearForm(value, (node) => !node.daily);
  const effects: StandIn['effects'][number][] = [];
  let [expected, usesLags] = [offset, false];
  for (const [term, weight] of terms) {
    const inputs = ancestry([term]);
    if (lags.has(term)) {
      [expected, usesLags] = [add(expected, multiply(weight, term)), true];
      continue;
    }
    if ([...lags].some((lag) => inputs.has(lag))) return undefined;
    const whole = split(term);
    const [intercept, slope] = whole ?? split(subtract(term, linearPart(term, error))) ?? [];
    if (!intercept || !slope) return undefined;
    expected = add(expected, multiply(weight, add(meanOf(intercept), multiply(meanOf(slope), level))));
    if (!inputs.has(error)) continue;
    // The rule that corrects a forecast of ln h or σ^δ has too few points for a jump away from zero.
    const jumps = [...inputs].some(
      (node) =>
        is(node, 'whenNegative') &&
        ancestry([node.operands[0]]).has(error) &&
        !same(substitute(node.operands[0], error, 0), 0),
    );
    const isConstant = same(slope, substitute(slope, error, 1));
    effects.push(
      !whole || jumps ? 'other' : isConstant ? 'constant' : intercept.value === 0 ? 'proportional' : 'other',
    );
  }
  return { expected, usesLags, effects };
}
