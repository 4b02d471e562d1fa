// A distribution of the errors as a few weighted points, for integrals that are needed for every day of a horizon.
import { exp, square } from '../graph/arithmetic.js';
import { variable, type Expression } from '../graph/expression.js';
import { compileFormula } from '../script/functions.js';
import type { Density } from './density.js';

/** Gauss and Legendre's nodes and weights on (0, 1), by Newton's method on Legendre's polynomial. */
function gaussLegendre(count: number): { node: number; weight: number }[] {
  return Array.from({ length: count }, (_, index) => {
    let [x, derivative] = [Math.cos((Math.PI * (index + 0.75)) / (count + 0.5)), 1];
    // The first guess has two digits, and each step doubles them.
    for (let step = 0; step < 5; step++) {
      let [earlier, value] = [1, x];
      for (let degree = 2; degree <= count; degree++)
        [earlier, value] = [value, ((2 * degree - 1) * x * value - (degree - 1) * earlier) / degree];
      derivative = (count * (x * value - earlier)) / (x * x - 1);
      x -= value / derivative;
    }
    return { node: (1 + x) / 2, weight: 1 / ((1 - x * x) * derivative ** 2) };
  });
}

export interface Quadrature {
  readonly errors: readonly number[];
  /** The probability of each error. They sum to one. */
  readonly probabilities: (parameters: ArrayLike<number>) => number[];
}

/** The distribution cut at ±`cut`, with `count` points on each side of zero, where a term may have a kink. */
export function quadrature(
  density: Density,
  parameters: readonly Expression[],
  count: number,
  cut: number,
): Quadrature {
  // With |z| = sinh(u), the points are even in the body of the distribution and geometric in its tails.
  const points = gaussLegendre(count).flatMap(({ node, weight }) => {
    const size = Math.sinh(node * Math.asinh(cut));
    return [-size, size].map((error) => ({ error, weight: weight * Math.hypot(1, size) }));
  });
  const errors = points.map(({ error }) => error);
  const variables = errors.map(() => variable('z'));
  const densities = compileFormula(
    variables.map((value) => exp(density.logDensity({ value, squared: square(value) }))),
    parameters,
    variables,
  );
  return {
    errors,
    probabilities(values) {
      const masses = densities(values, errors).map((mass, at) => mass * points[at].weight);
      const total = masses.reduce((sum, mass) => sum + mass);
      return masses.map((mass) => mass / total);
    },
  };
}
