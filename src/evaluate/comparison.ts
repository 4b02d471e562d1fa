// Tests of two forecasts against each other.

import { studentTails } from '../statistics/student.js';
import { dot, removeProjection } from '../statistics/linear-algebra.js';
import { magnitude, sum } from '../statistics/sums.js';
import { capturedShare, dependenceSpan, equivalentDegreesOfFreedom, LOSS_RESOLUTION } from './dependence.js';
import type { TestResult } from './result.js';

/** Σ (1 − |lag|/span)·autocovariance of centred values, as squared moving sums: linear in time and never negative. */
function bartlettVariance(centred: Float64Array, span: number): number {
  const days = centred.length;
  let movingSum = 0;
  let squares = 0;
  for (let day = 0; day < days + span - 1; day++) {
    if (day < days) movingSum += centred[day];
    if (day >= span) movingSum -= centred[day - span];
    squares += movingSum * movingSum;
  }
  // Centring shrinks the estimate; for uncorrelated values, to exactly this share on average.
  const shrinkage = 1 - span / days + (span * span - 1) / (3 * days * days);
  return squares / (days * span * shrinkage);
}

/**
 * The two-sided Diebold-Mariano test of equal expected loss. A negative statistic favours the first.
 * Null with no more days than the horizon, or where the losses differ by a constant and so give no variance.
 */
export function dieboldMariano(
  firstLosses: ArrayLike<number>,
  secondLosses: ArrayLike<number>,
  horizon: number,
): TestResult | null {
  const days = firstLosses.length;
  const differences = new Float64Array(days).map((_, day) => {
    const difference = firstLosses[day] - secondLosses[day];
    return Math.abs(difference) < LOSS_RESOLUTION * Math.abs(firstLosses[day]) ? 0 : difference;
  });
  const size = magnitude(differences);
  if (days > 0 && size === 0) return { statistic: 0, pValue: 1 };
  if (days <= horizon) return null;

  const scaled = differences.map((difference) => difference / size);
  const mean = sum(scaled) / days;
  const centred = scaled.map((difference) => difference - mean);
  const span = dependenceSpan(days, horizon);
  const deviation = Math.sqrt(bartlettVariance(centred, span) / capturedShare(span, horizon));
  if (!(deviation > LOSS_RESOLUTION)) return null;
  const statistic = (Math.sqrt(days) * mean) / deviation;
  return { statistic, pValue: studentTails(statistic, equivalentDegreesOfFreedom(days, span)) };
}

/**
 * The two-sided correlated gamma ratio test that two series of standardized errors have one variance. The statistic
 * is Σfirst²/Σsecond². The errors have mean zero under the null, so their correlation is taken about zero.
 */
export function correlatedGammaRatio(
  firstErrors: ArrayLike<number>,
  secondErrors: ArrayLike<number>,
): (TestResult & { correlation: number }) | null {
  const days = firstErrors.length;
  const size = Math.max(magnitude(firstErrors), magnitude(secondErrors));
  const [first, second] = [firstErrors, secondErrors].map((errors) => new Float64Array(errors).map((x) => x / size));
  const firstSquares = dot(first, first);
  const secondSquares = dot(second, second);
  const statistic = firstSquares / secondSquares;
  if (days < 2 || !(statistic > 0 && statistic < Infinity)) return null;

  const correlation = Math.max(-1, Math.min(1, dot(first, second) / Math.sqrt(firstSquares * secondSquares)));
  if (Math.abs(statistic - 1) < LOSS_RESOLUTION) return { statistic, pValue: 1, correlation };
  // Rival models' errors are nearly collinear, so (1 − ρ²)·ratio keeps more digits when taken from the residuals.
  removeProjection(first, second);
  const t = (Math.sqrt(days) * (statistic - 1)) / (2 * Math.sqrt(dot(first, first) / secondSquares));
  return { statistic, pValue: studentTails(t, days), correlation };
}
