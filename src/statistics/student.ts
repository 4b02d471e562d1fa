import { logGamma } from './gamma.js';

/** The incomplete beta ratio I_x(a, b) over x^a·(1 − x)^b / B(a, b), by its continued fraction, for x < (a+1)/(a+b+2). */
function betaFraction(a: number, b: number, x: number): number {
  // The convergents are rescaled at each turn, so that the latest denominator is one.
  let earlierNumerator = 0;
  let earlierDenominator = 1;
  let fraction = 1;
  let change = Infinity;
  for (let step = 0; Math.abs(change) > 4 * Number.EPSILON * Math.abs(fraction); step++) {
    const middle = a + 2 * step + 1;
    const odd = (-(a + step) * (a + b + step) * x) / ((middle - 1) * middle);
    const even = ((step + 1) * (b - step - 1) * x) / (middle * (middle + 1));
    const numerator = fraction + odd * earlierNumerator;
    const denominator = 1 + odd * earlierDenominator;
    const scale = 1 / (denominator + even);
    const next = (numerator + even * fraction) * scale;
    earlierNumerator = numerator * scale;
    earlierDenominator = denominator * scale;
    change = next - fraction;
    fraction = next;
  }
  return fraction / a;
}

/** ln B(degreesOfFreedom / 2, 1/2), which normalises Student's density. */
export function studentLogBeta(degreesOfFreedom: number): number {
  return logGamma(degreesOfFreedom / 2) - logGamma((degreesOfFreedom + 1) / 2) + 0.5 * Math.log(Math.PI);
}

/** P(|T| > |t|) for Student's t, not rescaled. A caller that keeps one shape passes its constant in. */
export function studentTails(
  t: number,
  degreesOfFreedom: number,
  logBeta: number = studentLogBeta(degreesOfFreedom),
): number {
  const ratio = (t * t) / degreesOfFreedom;
  if (ratio === Infinity) return 0;
  const half = degreesOfFreedom / 2;
  const x = 1 / (1 + ratio);
  const complement = ratio * x;
  const factor = Math.exp(-half * Math.log1p(ratio) - logBeta) * Math.sqrt(complement);
  return x < (half + 1) / (half + 2.5)
    ? factor * betaFraction(half, 0.5, x)
    : 1 - factor * betaFraction(0.5, half, complement);
}
