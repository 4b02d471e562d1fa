// Claeskens and Hjort's focused information criterion. The focus is the level that μ would settle at if the
// regressors stayed as they are at the origin. Everything here is in percent.
import { inMemOrder, SHARED_COUNT, sharedByName } from '../../../kernels/mem.js';
import { factorizeOrBlame, dot, packed, solveFactorized, subTriangle, zeros } from '../../statistics/linear-algebra.js';
import { normalDistribution } from '../../statistics/distributions.js';

/** For squared and for absolute error, and the first without its units. */
export const FOCUSED_CRITERIA = ['fic_mse', 'fic_mae', 'fic_scaled'] as const;

/** From the centred regressors at an origin, to a function of a subset's place. */
export type Focus = (regressors: readonly number[]) => (subset: number) => number[];

function solved(factor: readonly number[], vector: readonly number[]): number[] {
  const solution = vector.slice();
  solveFactorized(factor, solution.length, solution);
  return solution;
}

/**
 * Undefined if the information is singular.
 * @param information the wide model's, for one day, at the narrow estimate: a lower triangle
 * @param narrow the estimates of the model without regressors
 * @param departure √n times the wide model's gammas
 * @param subsets the regressors of each model, by their place among the gammas
 */
export function prepareFocus(
  information: readonly number[],
  narrow: readonly number[],
  departure: readonly number[],
  subsets: readonly (readonly number[])[],
): Focus | undefined {
  const shared = information.slice(0, packed(SHARED_COUNT, 0));
  if (factorizeOrBlame(shared, SHARED_COUNT) >= 0) return undefined;
  const cross = departure.map((_, row) =>
    information.slice(packed(SHARED_COUNT + row, 0), packed(SHARED_COUNT + row, SHARED_COUNT)),
  );
  // The inverse of K, the gamma block of the inverse of the information.
  const precision = cross.flatMap((row, at) =>
    cross
      .slice(0, at + 1)
      .map(
        (column, other) =>
          information[packed(SHARED_COUNT + at, SHARED_COUNT + other)] - dot(row, solved(shared, column)),
      ),
  );
  const whole = precision.slice();
  if (factorizeOrBlame(whole, departure.length) >= 0) return undefined;
  const pull = departure.map((_, row) =>
    departure.reduce(
      (total, value, column) => total + value * precision[packed(Math.max(row, column), Math.min(row, column))],
      0,
    ),
  );
  const factors = subsets.map((subset) => {
    const factor = subTriangle(precision, subset);
    factorizeOrBlame(factor, subset.length, 0);
    return factor;
  });

  const { omega, alpha, beta } = sharedByName(narrow);
  const gap = 1 - alpha - beta;
  const byShared = inMemOrder({ omega: 1 / gap, alpha: omega / gap ** 2, beta: omega / gap ** 2 });
  const response = solved(shared, byShared);
  const narrowVariance = dot(byShared, response);
  return (regressors) => {
    const nu = cross.map((row, at) => dot(row, response) - regressors[at] / gap);
    const [narrowBias, wideVariance] = [dot(nu, departure), dot(nu, solved(whole, nu))];
    return (place) => {
      const subset = subsets[place];
      const weights = zeros(subset.length);
      for (let at = 0; at < subset.length; at++) weights[at] = nu[subset[at]];
      solveFactorized(factors[place], subset.length, weights);
      let [bias, variance] = [narrowBias, 0];
      for (let at = 0; at < subset.length; at++) {
        bias -= weights[at] * pull[subset[at]];
        variance += weights[at] * nu[subset[at]];
      }
      const spread = Math.sqrt(narrowVariance + variance);
      const squared = bias * bias + 2 * variance;
      // The normal's partial mean is minus its density.
      const absolute =
        2 * bias * (normalDistribution.cdf(bias / spread) - 0.5) -
        2 * spread * normalDistribution.partialMean(bias / spread);
      return [squared, absolute, wideVariance > 0 ? squared / wideVariance : 0];
    };
  };
}
