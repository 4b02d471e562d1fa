// Whether the days between violations have no memory, as they have none when a VaR is right.
import { normalResult, type TestResult } from './result.js';

/** With fewer, there are not two whole durations to compare. */
const LEAST_VIOLATIONS = 3;

/**
 * Berkowitz, Christoffersen and Pelletier's (2011) discrete form of the duration test: the chance of a violation is a
 * power of the days since the last, and that power is tested against zero. This is its score test, two-sided, which needs
 * no search. A positive statistic means that violations cluster.
 */
export function durationTest(hits: ArrayLike<number>): TestResult | null {
  let [days, violations, total, squares, onViolations] = [0, 0, 0, 0, 0];
  for (let day = 0, last = -1; day < hits.length; day++) {
    // Before the first violation, the duration is unknown.
    if (last >= 0) {
      const logDuration = Math.log(day - last);
      days++;
      violations += hits[day];
      total += logDuration;
      squares += logDuration ** 2;
      onViolations += hits[day] * logDuration;
    }
    if (hits[day]) last = day;
  }
  const rate = violations / days;
  const variance = rate * (1 - rate) * (squares - total ** 2 / days);
  if (violations + 1 < LEAST_VIOLATIONS || !(variance > 0)) return null;
  return normalResult((rate * total - onViolations) / Math.sqrt(variance));
}
