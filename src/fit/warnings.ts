// What a user should know about a sound fit before relying on its estimates or its forecast.
import { isClearOf } from '../../kernels/constraints.js';
import type { Model } from '../../kernels/model.js';
import type { Maximum, Solved } from './status.js';

/** Of the volatility. Maxima that forecast more alike than this differ by less than a forecast's own sampling error. */
const LEAST_DIFFERENCE = 0.1;

const inWords = (names: readonly string[]): string =>
  names.length === 1 ? names[0] : `${names.slice(0, -1).join(', ')} and ${names.at(-1)}`;

export function describeUnidentified({ identification }: Model, position: readonly number[]): string | undefined {
  const names = new Set(identification?.flatMap(({ names, needs }) => (isClearOf(needs, position) ? [] : names)));
  return names.size > 0 ? `the data do not identify ${inWords([...names])}` : undefined;
}

/**
 * Describes the rival whose forecast is furthest from the best maximum's, if any is far enough to matter.
 * @param varianceOf a maximum's forecast
 * @param isSound whether that forecast could be used
 */
export function describeRival(
  { maximum, rivals }: Solved,
  varianceOf: (maximum: Maximum) => number,
  isSound: (rival: Maximum) => boolean = () => true,
): string | undefined {
  if (rivals.length === 0) return undefined;
  const variance = varianceOf(maximum);
  let furthest = { difference: LEAST_DIFFERENCE, loglik: NaN };
  for (const rival of rivals) {
    const difference = Math.sqrt(varianceOf(rival) / variance) - 1;
    if (Math.abs(difference) > Math.abs(furthest.difference) && isSound(rival))
      furthest = { difference, loglik: rival.loglik };
  }
  const { difference, loglik } = furthest;
  if (Number.isNaN(loglik)) return undefined;
  const [gap, percent] = [Math.max(maximum.loglik - loglik, 0).toFixed(1), Math.abs(100 * difference).toFixed(0)];
  const height = gap === '0.0' ? 'as high' : `${gap} lower`;
  return `another maximum, ${height} in log-likelihood, forecasts a volatility ${percent}% ${difference > 0 ? 'higher' : 'lower'}`;
}

/** As one fit's text. */
export const joinWarnings = (warnings: readonly (string | undefined)[]): string | undefined =>
  warnings.filter((warning) => warning !== undefined).join('; ') || undefined;
