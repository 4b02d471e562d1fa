// McNeil and Frey's (2000) distribution of residuals: a generalized Pareto law in each tail, and the sample between.
import { fitPareto, meanExcess, paretoQuantile, paretoSurvival, type Pareto } from '../pareto.js';
import type { Distribution } from './distribution.js';
import { placeOf, valueAtPlace } from './empirical.js';

/** Each tail has one in so many of the values. */
export const VALUES_PER_TAIL_VALUE = 10;

/** Where the tail's values are all equal, it is as good as a point. */
const POINT: Pareto = { shape: -0.5, scale: 1e-12 };

/** @param sign −1 for the lower tail, and 1 for the upper */
function fitTail(sorted: Float64Array, count: number, sign: number): Pareto {
  const [excesses, threshold] = [new Float64Array(count), sign < 0 ? count : sorted.length - 1 - count];
  for (let at = 0; at < count; at++) excesses[at] = sign * (sorted[threshold + sign * (at + 1)] - sorted[threshold]);
  return excesses[count - 1] > 0 ? fitPareto(excesses) : POINT;
}

/** @param sorted at least ten values */
export function paretoTailedDistribution(sorted: Float64Array): Distribution {
  const { length } = sorted;
  const count = Math.floor(length / VALUES_PER_TAIL_VALUE);
  const [share, centre] = [count / length, sorted.subarray(count, length - count)];
  const [low, high, step] = [centre[0], centre[centre.length - 1], (1 - 2 * share) / (centre.length - 1)];
  const lower = fitTail(sorted, count, -1);
  // A VaR seldom needs the upper tail.
  let fitted: Pareto | undefined;
  const upper = (): Pareto => (fitted ??= fitTail(sorted, count, 1));
  const meanBelow = (z: number): number => share * paretoSurvival(lower, low - z) * (z - meanExcess(lower, low - z));
  const meanAbove = (z: number): number =>
    share * paretoSurvival(upper(), z - high) * (z + meanExcess(upper(), z - high));
  return {
    cdf(z) {
      if (z < low) return share * paretoSurvival(lower, low - z);
      return z < high ? share + step * (placeOf(centre, z) - 1) : 1 - share * paretoSurvival(upper(), z - high);
    },
    quantile(p) {
      if (p < share) return low - paretoQuantile(lower, p / share);
      if (p > 1 - share) return high + paretoQuantile(upper(), (1 - p) / share);
      return valueAtPlace(centre, 1 + (p - share) / step);
    },
    partialMean(z) {
      if (z < low) return meanBelow(z);
      const place = Math.min(placeOf(centre, z), centre.length);
      const whole = Math.floor(place);
      let total = (place - whole) * (centre[whole - 1] + z);
      for (let at = 1; at < whole; at++) total += centre[at - 1] + centre[at];
      return meanBelow(low) + 0.5 * step * total + (z > high ? meanAbove(high) - meanAbove(z) : 0);
    },
  };
}
