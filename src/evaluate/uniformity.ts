// Tests that probability transforms are uniform, with Stephens' small-sample factors.

import type { TestResult } from './result.js';

/** Below this both limiting tails are 1 to full precision, and their series converge slowly. */
const SMALLEST_DISTANCE = 0.15;
/** Enough for full precision from that distance on. */
const TERMS = 32;

/** How far the empirical distribution function rises above the diagonal, and falls below it. */
function departures(transforms: ArrayLike<number>): { above: number; below: number } {
  const sorted = new Float64Array(transforms).sort();
  let [above, below] = [0, 0];
  for (let rank = 0; rank < sorted.length; rank++) {
    above = Math.max(above, (rank + 1) / sorted.length - sorted[rank]);
    below = Math.max(below, sorted[rank] - rank / sorted.length);
  }
  return { above, below };
}

/** 2·Σ coefficient(j)·exp(−2·j²·distance²) over j ≥ 1, the form of both limiting tails. */
function limitingTail(distance: number, coefficient: (index: number) => number): number {
  if (distance < SMALLEST_DISTANCE) return 1;
  let tail = 0;
  for (let index = TERMS; index >= 1; index--) tail += 2 * coefficient(index) * Math.exp(-2 * (index * distance) ** 2);
  return Math.min(tail, 1);
}

export function kolmogorovSmirnov(transforms: ArrayLike<number>): TestResult | null {
  if (transforms.length === 0) return null;
  const { above, below } = departures(transforms);
  const statistic = Math.max(above, below);
  const root = Math.sqrt(transforms.length);
  const distance = statistic * (root + 0.12 + 0.11 / root);
  return { statistic, pValue: limitingTail(distance, (index) => (index % 2 === 1 ? 1 : -1)) };
}

export function kuiper(transforms: ArrayLike<number>): TestResult | null {
  if (transforms.length === 0) return null;
  const { above, below } = departures(transforms);
  const statistic = above + below;
  const root = Math.sqrt(transforms.length);
  const distance = statistic * (root + 0.155 + 0.24 / root);
  return { statistic, pValue: limitingTail(distance, (index) => 4 * (index * distance) ** 2 - 1) };
}
