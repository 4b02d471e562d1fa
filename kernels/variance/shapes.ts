// Starting points, described in terms that every family can turn into its own parameters.
import { raise } from '../raise.js';

export interface Shape {
  /** The weight on each lagged shock and each lagged variance. Together they are below one. */
  readonly shocks: readonly number[];
  readonly memory: readonly number[];
  /** The long-run variance, as a multiple of the window's. */
  readonly level: number;
  /** Numbers in (0, 1) for whatever else a family has. Fixed shapes always give ½. */
  readonly draw: () => number;
}

/** Shares out a total, with the part `late` going to the lags after the first. */
const spread = (total: number, count: number, late: number): number[] =>
  Array.from({ length: count }, (_, lag) => total * (count === 1 ? 1 : lag === 0 ? 1 - late : late / (count - 1)));

/** One near each kind of maximum that these likelihoods are known to have. The first is the usual one. */
const KINDS = [
  { shocks: 0.08, memory: 0.88, lateShocks: 0.2, lateMemory: 0.2 },
  { shocks: 0.2, memory: 0.3, lateShocks: 0.2, lateMemory: 0.2 },
  { shocks: 0.005, memory: 0.992, lateShocks: 0.5, lateMemory: 0.2 },
  { shocks: 0.12, memory: 0.8, lateShocks: 0.5, lateMemory: 0.95 },
  { shocks: 0.5, memory: 0.05, lateShocks: 0.7, lateMemory: 0.5 },
  { shocks: 0.02, memory: 0.97, lateShocks: 0.5, lateMemory: 0.95 },
  // A variance that only drifts. After an outlier, any weight on shocks at all leads away from it.
  { shocks: 0, memory: 0.9995, lateShocks: 0.5, lateMemory: 0.2 },
];

export function fixedShapes(p: number, q: number): Shape[] {
  const kinds = p === 0 ? [KINDS[1], KINDS[4]] : KINDS.filter(({ lateMemory }) => p > 1 || lateMemory < 0.9);
  return kinds.map(({ shocks, memory, lateShocks, lateMemory }) => ({
    shocks: spread(shocks, q, lateShocks),
    memory: spread(memory, p, lateMemory),
    level: 1,
    draw: () => 0.5,
  }));
}

// A sweep draws tens of thousands of shapes, so these keep to plain loops and products.
const cube = (value: number): number => value * value * value;

function shareOut(total: number, count: number, draw: () => number): number[] {
  // Cubes put most of the weight on one lag, as most maxima do.
  const parts: number[] = [];
  for (let lag = 0; lag < count; lag++) parts.push(cube(draw()));
  const scale = total / totalOf(parts);
  for (let lag = 0; lag < count; lag++) parts[lag] *= scale;
  return parts;
}

export function randomShape(p: number, q: number, draw: () => number): Shape {
  const share = (total: number, count: number): number[] => shareOut(total, count, draw);
  if (p > 0 && draw() < 0.25) {
    // The variance drifts from its starting value to another level, and shocks hardly matter.
    const gap = 0.001 + 0.02 * draw() ** 2;
    const shocks = 0.02 * cube(draw());
    return { shocks: share(shocks, q), memory: share(1 - gap - shocks, p), level: raise(8, draw() - 0.6), draw };
  }
  const persistence = 0.999 * (1 - raise(draw(), p === 0 ? 0.7 : 2.5));
  const shocks = p === 0 ? persistence : persistence * cube(draw());
  return { shocks: share(shocks, q), memory: share(persistence - shocks, p), level: raise(4, draw() - 0.6), draw };
}

export function totalOf(weights: readonly number[]): number {
  let total = 0;
  for (let at = 0; at < weights.length; at++) total += weights[at];
  return total;
}
