import { expect } from 'vitest';
import type { TestResult } from '../../src/evaluate/result.js';

export function series(days: number, value: (day: number) => number): Float64Array {
  const values = new Float64Array(days);
  for (let day = 0; day < days; day++) values[day] = value(day);
  return values;
}

/** Standard normal draws by Box and Muller's method, which owes nothing to the distributions under test. */
export function normals(days: number, draw: () => number): Float64Array {
  return series(days, () => Math.sqrt(-2 * Math.log(draw())) * Math.cos(2 * Math.PI * draw()));
}

/** Moving sums of `horizon` normal draws, which overlap as multi-day losses do. */
export function overlapping(days: number, horizon: number, draw: () => number): Float64Array {
  const shocks = normals(days + horizon, draw);
  let total = shocks.subarray(0, horizon).reduce((sum, shock) => sum + shock);
  return series(days, (day) => (total += shocks[day + horizon] - shocks[day]));
}

export function leadingHits(violations: number, days: number): Float64Array {
  return series(days, (day) => Number(day < violations));
}

// In R: t = 1:300; ((t * t * 37 + t * 11) %% 1009 + 0.5) / 1009, and sin(t / 9).
export const scrambled = series(300, (day) => (((37 * (day + 1) ** 2 + 11 * (day + 1)) % 1009) + 0.5) / 1009);
export const wave = series(300, (day) => Math.sin((day + 1) / 9));

export function expectResult(result: TestResult | null, statistic: number, pValue: number): void {
  expect(result?.statistic).toBeCloseTo(statistic, 9);
  expect((result?.pValue ?? NaN) / pValue).toBeCloseTo(1, 9);
}
