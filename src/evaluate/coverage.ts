// Tests of how often a Value-at-Risk is violated. `hits` is 1 on a violation and 0 otherwise.

import { sum } from '../statistics/sums.js';
import { chiSquareResult, normalResult, type TestResult } from './result.js';

export interface TrafficLight {
  readonly zone: 'green' | 'yellow' | 'red';
  readonly violations: number;
  readonly days: number;
}

const BASEL_DAYS = 250;
const YELLOW_FROM = 0.95;
const RED_FROM = 0.9999;
/** Counts that are equally likely must not be parted by rounding. */
const TIE_MARGIN = 1 + 1e-7;

/** Twice the log likelihood ratio of the observed rate to `rate`, with 0·ln 0 = 0. */
function deviance(violations: number, days: number, rate: number): number {
  const term = (count: number, expected: number): number => (count === 0 ? 0 : count * Math.log(count / expected));
  return Math.max(0, 2 * (term(violations, days * rate) + term(days - violations, days * (1 - rate))));
}

/** The probabilities of 0 to `days` violations. */
function binomialProbabilities(days: number, level: number): Float64Array {
  const probabilities = new Float64Array(days + 1);
  const odds = level / (1 - level);
  // Outward from the mode, so that only negligible terms underflow.
  const mode = Math.floor((days + 1) * level);
  probabilities[mode] = 1;
  for (let count = mode; count < days; count++) {
    probabilities[count + 1] = (probabilities[count] * odds * (days - count)) / (count + 1);
  }
  for (let count = mode; count > 0; count--) {
    probabilities[count - 1] = (probabilities[count] * count) / (odds * (days - count + 1));
  }
  const total = sum(probabilities);
  return probabilities.map((probability) => probability / total);
}

/** Kupiec's likelihood ratio test that violations come at the rate `level`. */
export function kupiec(hits: ArrayLike<number>, level: number): TestResult | null {
  return hits.length === 0 ? null : chiSquareResult(deviance(sum(hits), hits.length, level), 1);
}

/** Christoffersen's test that a violation does not depend on the day before. */
export function christoffersenIndependence(hits: ArrayLike<number>): TestResult | null {
  const transitions = hits.length - 1;
  if (transitions < 1) return null;
  // Both are indexed by the hit of the day before.
  const days = [0, 0];
  const violations = [0, 0];
  for (let day = 1; day < hits.length; day++) {
    days[hits[day - 1]]++;
    violations[hits[day - 1]] += hits[day];
  }
  const rate = sum(violations) / transitions;
  return chiSquareResult(deviance(violations[0], days[0], rate) + deviance(violations[1], days[1], rate), 1);
}

/** Christoffersen's joint test of the rate and of independence. */
export function christoffersenConditional(hits: ArrayLike<number>, level: number): TestResult | null {
  const rate = kupiec(hits, level);
  const clustering = christoffersenIndependence(hits);
  return rate && clustering && chiSquareResult(rate.statistic + clustering.statistic, 2);
}

/** The exact two-sided test: the chance of a count no likelier than the one seen, which is the statistic. */
export function binomialTest(hits: ArrayLike<number>, level: number): TestResult | null {
  if (hits.length === 0) return null;
  const violations = sum(hits);
  const probabilities = binomialProbabilities(hits.length, level);
  const limit = probabilities[violations] * TIE_MARGIN;
  const pValue = probabilities.reduce((total, probability) => (probability <= limit ? total + probability : total), 0);
  return { statistic: violations, pValue: Math.min(pValue, 1) };
}

/** The level of the tests that a VaR must pass. */
const SIGNIFICANCE = 0.05;

/** Whether neither the number of violations nor their clustering counts against a VaR. */
export const passesCoverage = (hits: ArrayLike<number>, level: number): boolean =>
  [binomialTest(hits, level), christoffersenIndependence(hits)].every((test) => !test || test.pValue >= SIGNIFICANCE);

/** The normal approximation to the binomial test. A positive statistic means too many violations. */
export function zTest(hits: ArrayLike<number>, level: number): TestResult | null {
  const days = hits.length;
  return days === 0 ? null : normalResult((sum(hits) - days * level) / Math.sqrt(days * level * (1 - level)));
}

/** The zone of the last 250 days, or of all days if there are fewer. It is Basel's only at a level of 1%. */
export function trafficLight(hits: ArrayLike<number>, level: number): TrafficLight {
  const days = Math.min(hits.length, BASEL_DAYS);
  const violations = sum(new Float64Array(hits).subarray(hits.length - days));
  const cumulative = sum(binomialProbabilities(days, level).subarray(0, violations + 1));
  // In a few days even no violation at all can have a probability past the thresholds.
  if (violations === 0 || cumulative < YELLOW_FROM) return { zone: 'green', violations, days };
  return { zone: cumulative < RED_FROM ? 'yellow' : 'red', violations, days };
}
