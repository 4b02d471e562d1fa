// Expected values under a distribution of the errors, for forecasts past tomorrow, where they have no closed form.
import { exp, multiply, square } from '../graph/arithmetic.js';
import { variable, type Expression } from '../graph/expression.js';
import { compileFormula, type Formula } from '../script/functions.js';
import type { Density } from './density.js';
import { between, findBreaks, HALF_LINE, signsIn } from './pieces.js';

/** An integral whose last node still adds this share of it has a tail too heavy to be summed. */
const UNSETTLED = 0.002;

/** Collects the expected values that a model asks for, as variables that the host fills in. */
export class Expectations {
  readonly variables: Expression[] = [];
  private readonly error = variable('z');
  private readonly integrands: Expression[] = [];
  private formula: Formula | undefined;
  private readonly signs = new Set<Expression>();
  private signFormula: Formula | undefined;

  constructor(
    private readonly density: Density,
    private readonly parameters: readonly Expression[],
  ) {}

  of(quantity: (error: Expression) => Expression): Expression {
    const { error, density, integrands, variables } = this;
    const integrand = multiply(quantity(error), exp(density.logDensity({ value: error, squared: square(error) })));
    // The skewed t, which is built in, is smooth enough at its one break to need no pieces.
    for (const sign of signsIn([density.findFault ? integrand : quantity(error)], error)) this.signs.add(sign);
    // Equal expressions are one node, so asking again gives the same variable.
    if (!integrands.includes(integrand)) {
      integrands.push(integrand);
      variables.push(variable('expectation'));
    }
    return variables[integrands.indexOf(integrand)];
  }

  /** NaN for one that does not exist, because the tails are too heavy. */
  evaluate(parameters: ArrayLike<number>): number[] {
    const totals = this.variables.map(() => 0);
    if (totals.length === 0) return totals;
    this.formula ??= compileFormula(this.integrands, this.parameters, [this.error]);
    const breaks = this.breaksAt(parameters);
    const [lowest, highest] = [breaks[0], breaks[breaks.length - 1]];
    for (const { error, weight } of breaks.slice(1).flatMap((high, at) => between(breaks[at], high)))
      this.formula(parameters, [error]).forEach((value, index) => (totals[index] += weight * value));
    const bulks = totals.map(Math.abs);
    for (const node of HALF_LINE) {
      const { size, weight } = node;
      const [below, above] = [this.formula(parameters, [lowest - size]), this.formula(parameters, [highest + size])];
      for (let index = 0; index < totals.length; index++) {
        const part = weight * (below[index] + above[index]);
        const bulk = weight * (Math.abs(below[index]) + Math.abs(above[index]));
        totals[index] += node === HALF_LINE.at(-1) && bulk > UNSETTLED * bulks[index] ? NaN : part;
        bulks[index] += bulk;
      }
    }
    return totals;
  }

  private breaksAt(parameters: ArrayLike<number>): number[] {
    if (this.signs.size === 0) return [0];
    const formula = (this.signFormula ??= compileFormula([...this.signs], this.parameters, [this.error]));
    return findBreaks((error) => formula(parameters, [error]));
  }
}
