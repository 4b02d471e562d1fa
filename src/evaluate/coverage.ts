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
  for (let count = mode; count < days && probabilities[count] > 0; count++) {
    probabilities[count + 1] = (probabilities[count] * odds * (days - count)) / (count + 1);
  }
  for (let count = mode; count > 0; count--) {
    probabilities[count - 1] = (probabilities[count] * count) / (odds * (days - count + 1));
  }
  const total = sum(probabilities);
  for (let count = 0; count <= days; count++) probabilities[count] /= total;
  return probabilities;
}

/** Kupiec's likelihood ratio test that violations come at the rate `level`. */
export function kupiec(hits: ArrayLike<number>, level: number): TestResult | null {
  return hits.length === 0 ? null : chiSquareResult(deviance(sum(hits), hits.length, level), 1);
}

/** All that the tests of the rate and of independence need, so that a record can be tested anew each day. */
export class HitCounts {
  days = 0;
  violations = 0;
  /** Both are indexed by the hit of the day before. */
  readonly daysAfter = [0, 0];
  readonly violationsAfter = [0, 0];
  private last = 0;

  static of(hits: ArrayLike<number>): HitCounts {
    const counts = new HitCounts();
    for (let day = 0; day < hits.length; day++) counts.add(hits[day]);
    return counts;
  }

  /** From what `JSON.stringify` made of one. */
  static revive(stored: object): HitCounts {
    return Object.assign(new HitCounts(), structuredClone(stored));
  }

  add(hit: number): void {
    if (this.days++ > 0) {
      this.daysAfter[this.last]++;
      this.violationsAfter[this.last] += hit;
    }
    this.violations += hit;
    this.last = hit;
  }
}

function independenceOf({ days, daysAfter, violationsAfter }: HitCounts): TestResult | null {
  if (days < 2) return null;
  const rate = sum(violationsAfter) / (days - 1);
  return chiSquareResult(
    deviance(violationsAfter[0], daysAfter[0], rate) + deviance(violationsAfter[1], daysAfter[1], rate),
    1,
  );
}

/** Christoffersen's test that a violation does not depend on the day before. */
export const christoffersenIndependence = (hits: ArrayLike<number>): TestResult | null =>
  independenceOf(HitCounts.of(hits));

/** Christoffersen's joint test of the rate and of independence. */
export function christoffersenConditional(hits: ArrayLike<number>, level: number): TestResult | null {
  const rate = kupiec(hits, level);
  const clustering = christoffersenIndependence(hits);
  return rate && clustering && chiSquareResult(rate.statistic + clustering.statistic, 2);
}

function binomialOf({ days, violations }: HitCounts, level: number): TestResult | null {
  if (days === 0) return null;
  const probabilities = binomialProbabilities(days, level);
  const limit = probabilities[violations] * TIE_MARGIN;
  let pValue = 0;
  for (let count = 0; count <= days; count++) if (probabilities[count] <= limit) pValue += probabilities[count];
  return { statistic: violations, pValue: Math.min(pValue, 1) };
}

/** The exact two-sided test: the chance of a count no likelier than the one seen, which is the statistic. */
export const binomialTest = (hits: ArrayLike<number>, level: number): TestResult | null =>
  binomialOf(HitCounts.of(hits), level);

/** The level of the tests that a VaR must pass. */
const SIGNIFICANCE = 0.05;

export type CoverageFault = 'too many violations' | 'too few violations' | 'clustered violations';

/** What counts against a VaR, if anything does, given a test of the number of violations and one of their independence. */
export function faultFrom(
  rate: TestResult | null,
  independence: TestResult | null,
  isOverLevel: boolean,
): CoverageFault | undefined {
  if (rate && rate.pValue < SIGNIFICANCE) return isOverLevel ? 'too many violations' : 'too few violations';
  return independence && independence.pValue < SIGNIFICANCE ? 'clustered violations' : undefined;
}

/** The same for a one-day VaR, whose tests are the binomial and Christoffersen's. */
export const findCoverageFault = (counts: HitCounts, level: number): CoverageFault | undefined =>
  faultFrom(binomialOf(counts, level), independenceOf(counts), counts.violations > level * counts.days);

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
