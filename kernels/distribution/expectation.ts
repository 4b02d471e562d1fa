// Expected values under a distribution of the errors, for forecasts past tomorrow, where they have no closed form.
import { exp, multiply, square } from '../graph/arithmetic.js';
import { variable, type Expression } from '../graph/expression.js';
import { compileFormula, type Formula } from '../script/functions.js';
import type { Density } from './density.js';

// The trapezoid rule in t, with |z| = exp(sinh(t)/2), is near exact for a cusp at zero and for power tails alike.
const [FIRST, LAST, STEP] = [-4.25, 6.25, 1 / 16];
/** The nodes and weights of that rule, for an integral from zero to infinity. */
export const HALF_LINE = Array.from({ length: (LAST - FIRST) / STEP + 1 }, (_, index) => {
  const at = FIRST + index * STEP;
  const size = Math.exp(Math.sinh(at) / 2);
  return { size, weight: (STEP * size * Math.cosh(at)) / 2 };
});

/** An integral whose last node still adds this share of it has a tail too heavy to be summed. */
const UNSETTLED = 0.002;

/** Collects the expected values that a model asks for, as variables that the host fills in. */
export class Expectations {
  readonly variables: Expression[] = [];
  private readonly error = variable('z');
  private readonly integrands: Expression[] = [];
  private formula: Formula | undefined;

  constructor(
    private readonly density: Density,
    private readonly parameters: readonly Expression[],
  ) {}

  of(quantity: (error: Expression) => Expression): Expression {
    const { error, density, integrands, variables } = this;
    const integrand = multiply(quantity(error), exp(density.logDensity({ value: error, squared: square(error) })));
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
    const bulks = [...totals];
    for (const node of HALF_LINE) {
      const { size, weight } = node;
      const [below, above] = [this.formula(parameters, [-size]), this.formula(parameters, [size])];
      for (let index = 0; index < totals.length; index++) {
        const part = weight * (below[index] + above[index]);
        const bulk = weight * (Math.abs(below[index]) + Math.abs(above[index]));
        totals[index] += node === HALF_LINE.at(-1) && bulk > UNSETTLED * bulks[index] ? NaN : part;
        bulks[index] += bulk;
      }
    }
    return totals;
  }
}
