// Special functions as expressions, so that every back end has them and their derivatives.
import { add, exp, log, multiply, reciprocal, square, subtract, sum } from './arithmetic.js';
import { lift, type Expression, type Operand } from './expression.js';

/** Keeps a logarithm finite at zero, in single precision too. It is far below the square of any real return. */
const TINY = 1e-24;

/** For a base above zero. */
export const power = (base: Operand, exponent: Operand): Expression => exp(multiply(exponent, log(base)));

/** `|x|^exponent`, from `x²`. */
export const powerOfSize = (squared: Expression, exponent: Operand): Expression =>
  power(add(squared, TINY), multiply(0.5, exponent));

/** The asymptotic series below are good to 1e-13 this far out. */
const SHIFT = 8;
const STEPS = Array.from({ length: SHIFT }, (_, step) => step);

/** `c₀/x + c₁/x³ + c₂/x⁵ + …` */
function oddSeries(coefficients: readonly number[], at: Expression): Expression {
  const inverse = reciprocal(at);
  return multiply(
    inverse,
    coefficients.reduceRight((rest, term) => add(term, multiply(square(inverse), rest)), lift(0)),
  );
}

const product = (factors: readonly Expression[]): Expression => factors.reduce(multiply);

/** `ln Γ(x)` for x between 0 and 100, by Stirling's series. */
export function logGamma(x: Expression): Expression {
  const far = add(x, SHIFT);
  const series = oddSeries([1 / 12, -1 / 360, 1 / 1260, -1 / 1680, 1 / 1188, -691 / 360360], far);
  // The shift is undone inside one product, as large terms that cancel would cost single precision its last digits.
  const ratios = STEPS.map((step) => multiply(add(x, step), multiply(Math.E, reciprocal(far))));
  const stirling = sum(subtract(multiply(subtract(x, 0.5), log(far)), x), 0.5 * Math.log(2 * Math.PI), series);
  return subtract(stirling, log(product(ratios)));
}

/** `ln Γ(x + ½) − ln Γ(x)`. The difference of the two would lose most of its digits for large x. */
export function logGammaHalfStep(x: Expression): Expression {
  const far = add(x, SHIFT);
  const series = oddSeries([-1 / 8, 1 / 192, -1 / 640, 17 / 14336, -31 / 18432, 691 / 180224], far);
  const ratios = STEPS.map((step) => add(1, multiply(0.5, reciprocal(add(x, step)))));
  return subtract(add(multiply(0.5, log(far)), series), log(product(ratios)));
}
