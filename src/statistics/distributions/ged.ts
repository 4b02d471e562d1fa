// kernels/distribution/ged.ts has the density and its constants as expressions, whose ln Γ rounds differently.
// test/statistics/densities.test.ts holds the two together.
import { gammaSurvival, logGamma } from '../gamma.js';
import { raise } from '../raise.js';
import { type Distribution, symmetricQuantile } from './distribution.js';

/** Nelson's generalized error distribution, with density ∝ exp(−|z / scale|^nu): Laplace's at 1, normal at 2. */
export function gedDistribution(nu: number): Distribution {
  const logGammaOfOne = logGamma(1 / nu);
  const logGammaOfTwo = logGamma(2 / nu);
  const scale = Math.exp(0.5 * (logGammaOfOne - logGamma(3 / nu)));
  const peak = (0.5 * nu * Math.exp(-logGammaOfOne)) / scale;
  const meanDistance = scale * Math.exp(logGammaOfTwo - logGammaOfOne);
  const exponent = (z: number): number => raise(Math.abs(z / scale), nu);
  const cdf = (z: number): number => {
    const power = exponent(z);
    // With a large nu the power underflows well away from zero, but there the density is flat.
    if (power < Number.EPSILON) return 0.5 + peak * z;
    const tail = 0.5 * gammaSurvival(power, 1 / nu, logGammaOfOne);
    return z < 0 ? tail : 1 - tail;
  };
  return {
    cdf,
    quantile: (p) => symmetricQuantile(cdf, p),
    partialMean: (z) => -0.5 * meanDistance * gammaSurvival(exponent(z), 2 / nu, logGammaOfTwo),
  };
}
