// kernels/distribution/skewed-student.ts has the density and its constants as expressions, whose ln Γ rounds differently.
// test/statistics/densities.test.ts holds the two together.
import type { Distribution } from './distribution.js';
import { studentDistribution } from './student.js';

/**
 * Hansen's (1994) skewed t. A unit-variance t is stretched by 1 − skew below zero and by 1 + skew above,
 * then standardized, so a negative skew lengthens the lower tail.
 */
export function skewedStudentDistribution(nu: number, skew: number): Distribution {
  const student = studentDistribution(nu);
  const lower = 1 - skew;
  const upper = 1 + skew;
  // Hansen's a and b: the moments of the stretched variable.
  const mean = -4 * skew * student.partialMean(0);
  const deviation = Math.sqrt(1 + 3 * skew * skew - mean * mean);
  return {
    cdf(z) {
      const stretched = mean + deviation * z;
      return stretched < 0 ? lower * student.cdf(stretched / lower) : 1 - upper * student.cdf(-stretched / upper);
    },
    quantile(p) {
      const stretched =
        p < lower / 2 ? lower * student.quantile(p / lower) : -upper * student.quantile((1 - p) / upper);
      return (stretched - mean) / deviation;
    },
    partialMean(z) {
      const stretched = mean + deviation * z;
      // Above the mode, this is minus the mean over the upper tail.
      const [stretch, shift] = stretched < 0 ? [lower, -mean] : [upper, mean];
      const point = -Math.abs(stretched) / stretch;
      return (stretch * (stretch * student.partialMean(point) + shift * student.cdf(point))) / deviation;
    },
  };
}
