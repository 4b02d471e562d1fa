// Losses of a variance forecast h against a realized variance s², and the criteria that sum them up.
import { median } from '../statistics/median.js';

type Loss = (forecast: number, realized: number) => number;

const { abs, log, sqrt } = Math;

/** `-var` compares variances and `-dev` standard deviations. The logarithmic error is infinite when s² is zero. */
export const LOSSES = {
  qlike: (h, s2) => log(h) + s2 / h,
  'se-var': (h, s2) => (h - s2) ** 2,
  'ae-var': (h, s2) => abs(h - s2),
  'hase-var': (h, s2) => (1 - s2 / h) ** 2,
  'haae-var': (h, s2) => abs(1 - s2 / h),
  'le-var': (h, s2) => log(s2 / h) ** 2,
  'se-dev': (h, s2) => (sqrt(h) - sqrt(s2)) ** 2,
  'ae-dev': (h, s2) => abs(sqrt(h) - sqrt(s2)),
  'hase-dev': (h, s2) => (1 - sqrt(s2 / h)) ** 2,
  'haae-dev': (h, s2) => abs(1 - sqrt(s2 / h)),
  'le-dev': (h, s2) => log(s2 / h) ** 2 / 4,
} as const satisfies Record<string, Loss>;

export type LossName = keyof typeof LOSSES;

export const PAPER_LOSSES: readonly LossName[] = (Object.keys(LOSSES) as LossName[]).filter((name) => name !== 'qlike');

export const skipsZeros = (name: LossName): boolean => name.startsWith('le-');

/** The loss at each origin: NaN where either side is missing, and zero on a day that the loss leaves out. */
export function lossesOf(name: LossName, forecasts: Float64Array, realized: Float64Array): Float64Array {
  const loss: Loss = LOSSES[name];
  const skipping = skipsZeros(name);
  const losses = new Float64Array(forecasts.length);
  for (let origin = 0; origin < losses.length; origin++) {
    losses[origin] =
      skipping && realized[origin] === 0 ? 0 * forecasts[origin] : loss(forecasts[origin], realized[origin]);
  }
  return losses;
}

/** Those of the origins that count towards a criterion on this loss. */
export const countedOrigins = (name: LossName, origins: Int32Array, realized: Float64Array): Int32Array =>
  skipsZeros(name) ? origins.filter((origin) => realized[origin] !== 0) : origins;

export function gather(values: Float64Array, origins: Int32Array): Float64Array {
  const gathered = new Float64Array(origins.length);
  for (let at = 0; at < origins.length; at++) gathered[at] = values[origins[at]];
  return gathered;
}

export function mean(values: Float64Array): number {
  let total = 0;
  for (let at = 0; at < values.length; at++) total += values[at];
  return total / values.length;
}

export const AVERAGES = { mean, median } as const;

export interface Criterion {
  readonly id: string;
  readonly loss: LossName;
  readonly average: keyof typeof AVERAGES;
}

/** Degiannakis and Xekalaki's twenty. */
export const PAPER_CRITERIA: readonly Criterion[] = (['mean', 'median'] as const).flatMap((average) =>
  PAPER_LOSSES.map((loss) => ({ id: `${average}-${loss}`, loss, average })),
);

export const QLIKE: Criterion = { id: 'qlike', loss: 'qlike', average: 'mean' };

export const CRITERIA: readonly Criterion[] = [QLIKE, ...PAPER_CRITERIA];
