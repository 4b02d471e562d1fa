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
