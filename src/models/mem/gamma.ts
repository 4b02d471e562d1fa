// What follows from a multiplicative error model's path of μ: the Gamma shape, the likelihood and the scale of returns.
import { logGamma } from '../../statistics/gamma.js';
import { gammaShape } from '../../statistics/gamma-shape.js';
import type { MemWindow } from './window.js';

export interface GammaFit {
  readonly shape: number;
  /** For volatility in percent. */
  readonly loglik: number;
  /** The standard deviation of a return, in its own units, for each percent of μ. */
  readonly kappa: number;
}

function sumSquaredRatios(returns: ArrayLike<number>, start: number, path: Float64Array, days: number): number {
  let total = 0;
  for (let day = 0; day < days; day++) {
    const ratio = returns[start + day] / path[day];
    total += ratio * ratio;
  }
  return total;
}

/**
 * @param objective the kernel's likelihood, in double precision
 * @param path μ in the window's scale, from its first day
 */
export function completeFit(
  window: MemWindow,
  objective: number,
  path: Float64Array,
  returns: ArrayLike<number>,
): GammaFit | string {
  const { start, length, logTotal, statistics, multipliers } = window;
  const deviance = (-objective / statistics[statistics.length - 1] - logTotal) / length;
  if (!(deviance > 1e-10)) return 'the model fits rv exactly, so the shape is unbounded';
  const shape = gammaShape(deviance);
  const squares = sumSquaredRatios(returns, start, path, length);
  if (!(squares > 0)) return 'the returns are zero in this window';
  const daily = shape * Math.log(shape) - logGamma(shape) - shape * (1 + deviance) + Math.log(multipliers[0]);
  return { shape, loglik: length * daily - logTotal, kappa: Math.sqrt(squares / length) * multipliers[0] };
}

export const NOT_POSITIVE = 'the forecast of realized volatility is not positive';
