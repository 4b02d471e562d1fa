// Distributions for a normal diffusion with a Poisson number of normal jumps, in units of its standard deviation.
import { mixtureCdf, mixtureQuantile, type Component } from '../mixture.js';
import { raise } from '../raise.js';
import type { Distribution } from './distribution.js';
import { normalDistribution } from './normal.js';

export interface Jumps {
  /** The variance without jumps. */
  readonly diffusion: number;
  readonly intensity: number;
  /** The mean and variance of one jump. */
  readonly mean: number;
  readonly variance: number;
}

/** The moments of one jump about zero, by order. Each cumulant of a day's jumps is the intensity times that moment. */
export const jumpMoments = (mean: number, variance: number): Readonly<Record<2 | 3 | 4, number>> => ({
  2: mean ** 2 + variance,
  3: raise(mean, 3) + 3 * mean * variance,
  4: raise(mean, 4) + 6 * mean ** 2 * variance + 3 * variance ** 2,
});

/**
 * The mixture over 0 to `most` jumps, with the weights scaled to sum to one. kernels/jumps.ts has its density, in a form
 * that leaves the weights unscaled. test/statistics/densities.test.ts holds the two together.
 */
export function jumpDistribution({ diffusion, intensity, mean, variance }: Jumps, most: number): Distribution {
  const weights = [1];
  for (let count = 1; count <= most; count++) weights.push((weights[count - 1] * intensity) / count);
  const total = weights.reduce((left, right) => left + right);
  const components = weights.map((weight, count): Component => ({
    weight: weight / total,
    mean: (count - intensity) * mean,
    deviation: Math.sqrt(diffusion + count * variance),
    distribution: normalDistribution,
  }));
  return {
    cdf: (z) => mixtureCdf(components, z),
    quantile: (p) => mixtureQuantile(components, p),
    partialMean: (z) =>
      components.reduce((sum, part) => {
        const at = (z - part.mean) / part.deviation;
        return (
          sum +
          part.weight * (part.deviation * normalDistribution.partialMean(at) + part.mean * normalDistribution.cdf(at))
        );
      }, 0),
  };
}

/**
 * The distribution whose quantiles are `shift + u + (u² − 1)·skewness/6` for the normal's u: Cornish and Fisher's first
 * correction. Far into the short tail that parabola turns back, and there the distribution ends.
 */
export function skewAdjustedDistribution({ intensity, mean, variance }: Jumps, shift: number): Distribution {
  const bend = (intensity * jumpMoments(mean, variance)[3]) / 6;
  const turn = -0.5 / bend;
  const clamp = (u: number): number => (bend < 0 ? Math.min(u, turn) : bend > 0 ? Math.max(u, turn) : u);
  const valueAt = (u: number): number => shift + u + bend * (u * u - 1);
  const scoreOf = (z: number): number => {
    const gap = z - shift + bend;
    const root = 1 + 4 * bend * gap;
    return root < 0 ? -Math.sign(bend) * Infinity : (2 * gap) / (1 + Math.sqrt(root));
  };
  /** E[valueAt(U)·1{U < u}] for the whole parabola. */
  const integral = (u: number): number =>
    shift * normalDistribution.cdf(u) + normalDistribution.partialMean(u) * (1 + bend * u);
  return {
    cdf: (z) => normalDistribution.cdf(Math.max(-40, Math.min(40, scoreOf(z)))),
    quantile: (p) => valueAt(clamp(normalDistribution.quantile(p))),
    partialMean(z) {
      const u = Math.max(-40, Math.min(40, scoreOf(z)));
      if (bend === 0 || (bend < 0 ? u <= turn : turn < -40)) return integral(u);
      if (bend < 0) return integral(turn) + valueAt(turn) * (normalDistribution.cdf(u) - normalDistribution.cdf(turn));
      return u < turn ? 0 : valueAt(turn) * normalDistribution.cdf(turn) + integral(u) - integral(turn);
    },
  };
}
