import { gammaSurvival } from './gamma.js';

/** P(X > x) for a chi-square variable. */
export function chiSquareSurvival(x: number, degreesOfFreedom: number): number {
  return degreesOfFreedom > 0 ? gammaSurvival(x / 2, degreesOfFreedom / 2) : NaN;
}
