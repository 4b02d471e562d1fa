import { add, multiply } from '../graph/arithmetic.js';
import { lift } from '../graph/expression.js';
import type { Density } from './density.js';

export const NORMAL_MEAN_ABSOLUTE = Math.sqrt(2 / Math.PI);

/** `ln f(z) = −(ln 2π + z²)/2` */
export const normal = (): Density => ({
  parameters: [],
  constraints: [],
  start: () => [],
  smooth: true,
  logDensity: ({ squared }) => multiply(-0.5, add(Math.log(2 * Math.PI), squared)),
  meanAbsolute: lift(NORMAL_MEAN_ABSOLUTE),
  lowerVariance: lift(0.5),
});
