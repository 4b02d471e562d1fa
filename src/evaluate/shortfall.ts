import { gammaSurvival } from '../statistics/gamma.js';
import { raise } from '../statistics/raise.js';
import { normalResult, type TestResult } from './result.js';

/**
 * Du and Escanciano's unconditional test of expected shortfall, two-sided. Under the null the cumulative violation
 * max(1 − transform/level, 0) has mean level/2 and variance level·(1/3 − level/4).
 * A positive statistic means that tail losses were larger or more frequent than forecast.
 */
export function shortfallTest(transforms: ArrayLike<number>, level: number): TestResult | null {
  const days = transforms.length;
  if (days === 0) return null;
  let total = 0;
  for (let day = 0; day < days; day++) total += Math.max(1 - transforms[day] / level, 0);
  return normalResult((total - (days * level) / 2) / Math.sqrt(days * level * (1 / 3 - level / 4)));
}

/** The chance of so large an excess over the mean, by the shifted gamma with this variance and third cumulant. */
function skewedSurvival(excess: number, variance: number, cumulant: number): number {
  const scale = cumulant / (2 * variance);
  const shape = variance / scale ** 2;
  const point = shape + excess / scale;
  return point > 0 ? gammaSurvival(point, shape) : 1;
}

/**
 * The same test, with a p-value that allows for the skewness of a sum of few violations. The smallest of several
 * p-values needs that, as it is read far out in the tail, where the normal one is much too small.
 */
export function skewedShortfallTest(transforms: ArrayLike<number>, level: number): TestResult | null {
  const result = shortfallTest(transforms, level);
  if (!result) return null;
  const cumulant = (transforms.length * level * (1 - level) ** 2) / 4;
  const variance = transforms.length * level * (1 / 3 - level / 4);
  const above = skewedSurvival(result.statistic * Math.sqrt(variance), variance, cumulant);
  const none = Math.exp(transforms.length * Math.log1p(-level));
  return { ...result, pValue: Math.min(1, 2 * Math.min(above, Math.max(1 - above, none))) };
}

/** The level of the shortfall that the Basel Committee sets capital by. */
export const BASEL_SHORTFALL_LEVEL = 0.025;

/** A day on which the VaR was violated. */
export interface TailDay {
  readonly return: number;
  readonly var: number;
  readonly es: number;
}

/** A VaR's share of its shortfall under Student's t with 8 degrees of freedom. With no violation, any value would do. */
const USUAL_SHARE = 0.78;

/**
 * Acerbi and Szekely's (2014) second test, one-sided. The statistic is 0 in expectation, and negative if the tail's
 * losses were larger or more frequent than forecast.
 *
 * They simulate its distribution, and find that it barely depends on the forecasts' own. Here it is the shifted gamma
 * with the same three moments, when a loss passes the VaR by an exponential amount whose mean the shortfall gives.
 */
export function acerbiSzekely(violations: readonly TailDay[], days: number, level: number): TestResult | null {
  if (days === 0 || violations.some(({ es }) => !(es < 0))) return null;
  const total = violations.reduce((ratios, day) => ratios + day.return / day.es, 0);
  const shares = violations.reduce((sum, day) => sum + day.var / day.es, 0);
  const excess = 1 - (violations.length > 0 ? shares / violations.length : USUAL_SHARE);
  const [second, third] = [1 + excess ** 2, 1 + 3 * excess ** 2 + 2 * raise(excess, 3)];
  const variance = days * level * (second - level);
  const cumulant = days * level * (third - 3 * level * second + 2 * level ** 2);
  return { statistic: 1 - total / (days * level), pValue: skewedSurvival(total - days * level, variance, cumulant) };
}
