// A mixture of shifted and scaled distributions. Weights sum to one, and a component of weight zero is never read.

import { invertCdf } from './inversion.js';
import type { Distribution } from './distributions.js';

export interface Component {
  readonly weight: number;
  readonly mean: number;
  readonly deviation: number;
  readonly distribution: Distribution;
}

export function mixtureCdf(components: readonly Component[], x: number): number {
  let sum = 0;
  for (const { weight, mean, deviation, distribution } of components) {
    if (weight > 0) sum += weight * distribution.cdf((x - mean) / deviation);
  }
  // Rounded weights can sum to just over one.
  return Math.min(sum, 1);
}

export function mixtureQuantile(components: readonly Component[], level: number): number {
  const heaviest = components.reduce((best, component) => (component.weight > best.weight ? component : best));
  const guess = heaviest.mean + heaviest.deviation * heaviest.distribution.quantile(level);
  if (components.length === 1) return guess;
  const narrowest = components.reduce(
    (best, component) => (component.weight > 0 && component.deviation < best.deviation ? component : best),
    heaviest,
  );
  return invertCdf((x) => mixtureCdf(components, x), level, {
    guess,
    centre: narrowest.mean,
    width: narrowest.deviation,
  });
}
