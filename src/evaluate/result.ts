import { chiSquareSurvival } from '../statistics/chi-square.js';
import { normalDistribution } from '../statistics/distributions.js';

export interface TestResult {
  readonly statistic: number;
  readonly pValue: number;
}

/** A two-sided test on a statistic that is standard normal under the null. */
export function normalResult(statistic: number): TestResult {
  return { statistic, pValue: 2 * normalDistribution.cdf(-Math.abs(statistic)) };
}

export function chiSquareResult(statistic: number, degreesOfFreedom: number): TestResult {
  return { statistic, pValue: chiSquareSurvival(statistic, degreesOfFreedom) };
}
