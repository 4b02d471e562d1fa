// Rules for integrating over the errors, in pieces on which the integrand is smooth.
import { is } from '../graph/arithmetic.js';
import { ancestry, type Expression } from '../graph/expression.js';

// The trapezoid rule in t, with |z| = exp(sinh(t)/2), is near exact for a cusp at zero and for power tails alike.
const [FIRST, LAST, STEP] = [-4.25, 6.25, 1 / 16];

/** The nodes and weights of that rule, for an integral from zero to infinity. */
export const HALF_LINE = Array.from({ length: (LAST - FIRST) / STEP + 1 }, (_, index) => {
  const at = FIRST + index * STEP;
  const size = Math.exp(Math.sinh(at) / 2);
  return { size, weight: (STEP * size * Math.cosh(at)) / 2 };
});

/** The same rule on a finite interval, by the map `x/(1 + x)`, so that either end may be a cusp. */
export const between = (low: number, high: number): { error: number; weight: number }[] =>
  HALF_LINE.map(({ size, weight }) => ({
    error: low + ((high - low) * size) / (1 + size),
    weight: ((high - low) * weight) / (1 + size) ** 2,
  })).filter(({ error }) => error < high);

/** The values whose sign an expression looks at, apart from the error itself. It may jump or bend where one is zero. */
export const signsIn = (roots: readonly Expression[], error: Expression): Expression[] =>
  [...ancestry(roots)]
    .filter((node) => ['absolute', 'whenNegative', 'timesSignOf'].some((name) => is(node, name)))
    .map(({ operands }) => operands[0])
    .filter((sign) => sign !== error && ancestry([sign]).has(error));

/** Halving a gap between nodes this often leaves only rounding. */
const BISECTIONS = 50;

/** A break further out than this many standard deviations has no weight. */
const FARTHEST_BREAK = 1e3;

/** Zero, and the other errors at which a sign changes, in increasing order. */
export function findBreaks(signsAt: (error: number) => number[]): number[] {
  const breaks = new Set([0]);
  for (const side of [-1, 1]) {
    const errors = HALF_LINE.filter(({ size }) => size < FARTHEST_BREAK).map(({ size }) => side * size);
    const signs = errors.map(signsAt);
    for (let at = 1; at < errors.length; at++) {
      signs[at].forEach((value, which) => {
        if (value < 0 === signs[at - 1][which] < 0) return;
        let [near, far] = [errors[at - 1], errors[at]];
        for (let step = 0; step < BISECTIONS; step++) {
          const middle = (near + far) / 2;
          if (signsAt(middle)[which] < 0 === value < 0) far = middle;
          else near = middle;
        }
        breaks.add(far);
      });
    }
  }
  return [...breaks].sort((left, right) => left - right);
}
