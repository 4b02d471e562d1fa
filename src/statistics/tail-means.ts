// Means over the lower tail of a mixture, which is all that is at or below its quantile.
import type { Component } from './mixture.js';
import { countUpTo } from './samples.js';

/** A quantile that is one of a sample's values must not lose it by rounding. */
const ROUNDING = 1e-11;

/** How many of a sample's values are in the tail. */
const countInTail = (values: Float64Array, { mean, deviation }: Component, quantile: number): number =>
  countUpTo(values, (quantile - mean) / deviation + ROUNDING * (1 + Math.abs(mean / deviation)));

/** E[(x − X)⁺] for a continuous component. */
function expectedGap({ mean, deviation, distribution }: Component, x: number): number {
  const z = (x - mean) / deviation;
  return -(deviation * distribution.partialMean(z) + (mean - x) * distribution.cdf(z));
}

/**
 * The probability of the tail. With a sample that is the share of its values there, and not quite the level. Values that
 * are all equal to the quantile count only as far as the level's own place, or they would water the tail down.
 */
function massOf(components: readonly Component[], level: number, quantile: number): number {
  const least = Math.min(...components.map(({ distribution }) => distribution.values?.length ?? Infinity));
  return least === Infinity
    ? level
    : Math.min(wholeMassOf(components, quantile), Math.max(1, level * (least + 1)) / least);
}

function wholeMassOf(components: readonly Component[], quantile: number): number {
  return components.reduce((mass, component) => {
    const { weight, mean, deviation, distribution } = component;
    const { values } = distribution;
    const own = values ? countInTail(values, component, quantile) / values.length : undefined;
    return weight > 0 ? mass + weight * (own ?? distribution.cdf((quantile - mean) / deviation)) : mass;
  }, 0);
}

/**
 * The mean of a function that is zero at the quantile. Measured from there, the result is insensitive to an error in
 * the quantile, even inside a very narrow component.
 * @param integralOf the function's integral over a continuous component's part of the tail
 */
export function meanOverTail(
  components: readonly Component[],
  level: number,
  quantile: number,
  valueAt: (x: number) => number,
  integralOf: (component: Component) => number,
): number {
  let total = 0;
  for (const component of components) {
    const { weight, mean, deviation, distribution } = component;
    if (!(weight > 0)) continue;
    const { values } = distribution;
    if (!values) total += weight * integralOf(component);
    else
      for (let at = countInTail(values, component, quantile); at-- > 0;)
        total += (weight * valueAt(mean + deviation * values[at])) / values.length;
  }
  return total === 0 ? 0 : total / massOf(components, level, quantile);
}

/** The mean below `quantile`, the mixture's quantile at `level`. */
export const mixtureShortfall = (components: readonly Component[], level: number, quantile: number): number =>
  quantile +
  meanOverTail(
    components,
    level,
    quantile,
    (x) => x - quantile,
    (component) => -expectedGap(component, quantile),
  );

/** Simpson's rule takes so many steps. It integrates only the loss's curvature, which is a small part of the whole. */
const STEPS = 24;

/** A loss that is a smooth function of x down to `floor`, and the same for all below. */
export interface CurvedLoss {
  readonly valueAt: (x: number) => number;
  readonly slopeAt: (x: number) => number;
  readonly curvatureAt: (x: number) => number;
  readonly floor: number;
}

/** The mean of that loss below `quantile`. Integrating by parts twice leaves only the expected gaps. */
export function meanTailLoss(
  components: readonly Component[],
  level: number,
  quantile: number,
  { valueAt, slopeAt, curvatureAt, floor }: CurvedLoss,
): number {
  const atQuantile = valueAt(quantile);
  if (quantile <= floor) return atQuantile;
  const integralOf = (component: Component): number => {
    const gap = expectedGap(component, quantile);
    // The steps grow from a fraction of the component's width, as a fat tail reaches far.
    const width = component.deviation / 4;
    const step = Math.asinh((quantile - floor) / width) / STEPS;
    let total = 0;
    for (let at = 0; at <= STEPS; at++) {
      const x = quantile - width * Math.sinh(at * step);
      const weight = at === 0 || at === STEPS ? 1 : 2 + 2 * (at % 2);
      total += weight * curvatureAt(x) * expectedGap(component, x) * width * Math.cosh(at * step);
    }
    return (total * step) / 3 - slopeAt(quantile) * gap + slopeAt(floor) * expectedGap(component, floor);
  };
  const excessAt = (x: number): number => valueAt(Math.max(x, floor)) - atQuantile;
  return atQuantile + meanOverTail(components, level, quantile, excessAt, integralOf);
}
