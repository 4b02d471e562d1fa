// kernels/distribution/student.ts has the density and its constants as expressions, whose ln Γ rounds differently.
// test/statistics/densities.test.ts holds the two together.
import { studentLogBeta, studentTails } from '../student.js';
import { type Distribution, symmetricQuantile } from './distribution.js';

/** Student's t with `nu` > 2 degrees of freedom, scaled to unit variance. */
export function studentDistribution(nu: number): Distribution {
  const scale = Math.sqrt((nu - 2) / nu);
  const logBeta = studentLogBeta(nu);
  const cdf = (z: number): number => {
    const tail = 0.5 * studentTails(z / scale, nu, logBeta);
    return z < 0 ? tail : 1 - tail;
  };
  return {
    cdf,
    quantile: (p) => symmetricQuantile(cdf, p, scale),
    partialMean: (z) =>
      (-Math.sqrt(nu - 2) / (nu - 1)) * Math.exp(-0.5 * (nu - 1) * Math.log1p((z * z) / (nu - 2)) - logBeta),
  };
}
