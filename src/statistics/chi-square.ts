// Written here because @stdlib's incomplete gamma function takes over 100 ms to load, at every start of the command.

/** B(2k) / (2k·(2k − 1)) for the Bernoulli numbers B. */
const STIRLING_COEFFICIENTS: readonly number[] = [1 / 12, -1 / 360, 1 / 1260, -1 / 1680, 1 / 1188];
/** From here on, those five terms give full precision. */
const STIRLING_THRESHOLD = 16;

function logGamma(argument: number): number {
  if (argument < STIRLING_THRESHOLD) return logGamma(argument + 1) - Math.log(argument);
  const correction = STIRLING_COEFFICIENTS.reduceRight((sum, coefficient) => coefficient + sum / argument ** 2);
  return (argument - 0.5) * Math.log(argument) - argument + 0.5 * Math.log(2 * Math.PI) + correction / argument;
}

/** The lower incomplete gamma function over x^shape·e^(−x), by its power series. */
function lowerSeries(shape: number, x: number): number {
  let term = 1 / shape;
  let sum = term;
  for (let step = 1; term > sum * Number.EPSILON; step++) {
    term *= x / (shape + step);
    sum += term;
  }
  return sum;
}

/** The upper incomplete gamma function over x^shape·e^(−x), by Legendre's continued fraction, for x ≥ shape + 1. */
function upperFraction(shape: number, x: number): number {
  // Lentz's method: carry the ratios of successive numerators and denominators, which cannot overflow.
  let fraction = x + 1 - shape;
  let numeratorRatio = fraction;
  let denominatorRatio = Infinity;
  let change = Infinity;
  for (let step = 1; Math.abs(change - 1) > 4 * Number.EPSILON; step++) {
    const partialNumerator = step * (shape - step);
    const partialDenominator = x + 2 * step + 1 - shape;
    numeratorRatio = partialDenominator + partialNumerator / numeratorRatio;
    denominatorRatio = partialDenominator + partialNumerator / denominatorRatio;
    change = numeratorRatio / denominatorRatio;
    fraction *= change;
  }
  return 1 / fraction;
}

/** P(X > x) for a chi-square variable. The upper tail is computed directly, so tiny probabilities keep their digits. */
export function chiSquareSurvival(x: number, degreesOfFreedom: number): number {
  if (Number.isNaN(x) || !(degreesOfFreedom > 0)) return NaN;
  if (x <= 0) return 1;
  if (x === Infinity) return 0;
  const shape = degreesOfFreedom / 2;
  const half = x / 2;
  const factor = Math.exp(shape * Math.log(half) - half - logGamma(shape));
  return half < shape + 1 ? 1 - factor * lowerSeries(shape, half) : factor * upperFraction(shape, half);
}
