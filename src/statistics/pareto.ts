// The generalized Pareto distribution, which the excesses over a high threshold approach, and its fit.
import { findRoot } from './inversion.js';
import { dot } from './linear-algebra.js';
import { mean } from './sums.js';

export interface Pareto {
  readonly shape: number;
  readonly scale: number;
}

/** At 1 the mean excess is infinite, and at −1 the likelihood is. A fit that would pass these limits stops at them. */
const LARGEST_SHAPE = 0.9;
/** Nearer to zero, the slope of the profile is lost in rounding, and the law is exponential to six digits. */
const LEAST_RATIO = 1e-6;
/** Where the search ends. The shape is then good to about seven digits. */
const LEAST_SLOPE = 1e-9;
/** So many factors cannot overflow their product. */
const FACTORS_PER_LOGARITHM = 16;
/** Of ln(1 + θ·largest), which stays within reach of doubles. */
const WIDEST = 30;

/** At θ: the best shape, and the mean of 1/(1 + θ·y). */
function profileAt(excesses: Float64Array, theta: number): { shape: number; inverse: number } {
  let logarithms = 0;
  let inverses = 0;
  for (let first = 0; first < excesses.length; first += FACTORS_PER_LOGARITHM) {
    let product = 1;
    for (let at = Math.min(excesses.length, first + FACTORS_PER_LOGARITHM); at-- > first;) {
      const factor = 1 + theta * excesses[at];
      product *= factor;
      inverses += 1 / factor;
    }
    logarithms += Math.log(product);
  }
  return { shape: logarithms / excesses.length, inverse: inverses / excesses.length };
}

/**
 * The maximum likelihood fit. Given θ = shape/scale, the best shape is the mean of ln(1 + θ·y), which leaves a search
 * in one variable (Grimshaw, 1993).
 * @param excesses in increasing order, not negative, and not all zero
 */
export function fitPareto(excesses: Float64Array): Pareto {
  const [{ length }, average] = [excesses, mean(excesses)];
  const largest = excesses[length - 1];
  const ratioAt = (point: number): number => {
    const ratio = Math.expm1(Math.max(-WIDEST, Math.min(WIDEST, point)));
    return Math.abs(ratio) < LEAST_RATIO ? LEAST_RATIO : ratio;
  };
  const fallOfProfile = (point: number): number => {
    const ratio = ratioAt(point);
    const { shape, inverse } = profileAt(excesses, ratio / largest);
    if (Math.abs(shape) > LARGEST_SHAPE || Math.abs(point) > WIDEST) return Math.sign(point);
    const fall = (1 - (1 + shape) * inverse) / (ratio * shape);
    return Math.abs(fall) < LEAST_SLOPE ? 0 : fall;
  };
  // From the estimate by moments.
  const variance = dot(excesses, excesses) / length - average ** 2;
  const guess = variance > 0 ? 0.5 * (1 - average ** 2 / variance) : 0;
  const start = Math.log1p(Math.max(-0.7, (guess * largest) / (average * (1 - guess))));
  const theta = ratioAt(findRoot(fallOfProfile, start)) / largest;
  const { shape } = profileAt(excesses, theta);
  return { shape, scale: shape / theta };
}

/** The probability of a larger excess. */
export function paretoSurvival({ shape, scale }: Pareto, excess: number): number {
  const growth = (shape * excess) / scale;
  return growth > -1 ? Math.exp(-Math.log1p(growth) / shape) : 0;
}

/** The excess that is passed with this probability. */
export const paretoQuantile = ({ shape, scale }: Pareto, survival: number): number =>
  (scale * Math.expm1(-shape * Math.log(survival))) / shape;

/** How far past an excess the larger ones are, on average. */
export const meanExcess = ({ shape, scale }: Pareto, excess: number): number => (scale + shape * excess) / (1 - shape);
