// Written here because @stdlib's incomplete gamma function takes over 100 ms to load, at every start of the command.
// kernels/graph/special.ts has ln Γ without loops, for kernels. test/statistics/densities.test.ts holds them together.

/** B(2k) / (2k·(2k − 1)) for the Bernoulli numbers B. */
const STIRLING_COEFFICIENTS: readonly number[] = [1 / 12, -1 / 360, 1 / 1260, -1 / 1680, 1 / 1188];
/** From here on, those five terms give full precision. */
const STIRLING_THRESHOLD = 16;

/** ln Γ of a positive number. */
export function logGamma(argument: number): number {
  if (argument < STIRLING_THRESHOLD) {
    let product = 1;
    let raised = argument;
    while (raised < STIRLING_THRESHOLD) product *= raised++;
    return logGamma(raised) - Math.log(product);
  }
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

/**
 * P(X > x) for a gamma variable of unit scale, computed directly so that tiny probabilities keep their digits.
 * A caller that keeps one shape passes its log-gamma in.
 */
export function gammaSurvival(x: number, shape: number, logGammaOfShape: number = logGamma(shape)): number {
  if (x <= 0) return 1;
  const factor = x === Infinity ? 0 : Math.exp(shape * Math.log(x) - x - logGammaOfShape);
  if (x < shape + 1) return 1 - factor * lowerSeries(shape, x);
  return factor === 0 ? 0 : factor * upperFraction(shape, x);
}
