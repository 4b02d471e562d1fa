// Losses of a variance forecast h against a realized variance s², and the criteria that sum them up.
import { median } from '../statistics/median.js';
import { mean } from '../statistics/sums.js';

/** How far h is from s²: `h − s²`, `1 − s²/h` or `ln(s²/h)`. QLIKE is a whole loss by itself. */
const [DIFFERENCE, RATIO, LOG_RATIO, QUASI_LIKELIHOOD] = [0, 1, 2, 3];

/**
 * `-var` compares variances and `-dev` their roots. The logarithmic error is infinite when s² is zero.
 * These are data because a function for each, called from one loop, is much slower.
 */
const LOSSES = {
  qlike: { error: QUASI_LIKELIHOOD, roots: false, squared: false },
  'se-var': { error: DIFFERENCE, roots: false, squared: true },
  'ae-var': { error: DIFFERENCE, roots: false, squared: false },
  'hase-var': { error: RATIO, roots: false, squared: true },
  'haae-var': { error: RATIO, roots: false, squared: false },
  'le-var': { error: LOG_RATIO, roots: false, squared: true },
  'se-dev': { error: DIFFERENCE, roots: true, squared: true },
  'ae-dev': { error: DIFFERENCE, roots: true, squared: false },
  'hase-dev': { error: RATIO, roots: true, squared: true },
  'haae-dev': { error: RATIO, roots: true, squared: false },
  'le-dev': { error: LOG_RATIO, roots: true, squared: true },
} as const;

export type LossName = keyof typeof LOSSES;

export const PAPER_LOSSES: readonly LossName[] = (Object.keys(LOSSES) as LossName[]).filter((name) => name !== 'qlike');

const skipsZeros = (name: LossName): boolean => name.startsWith('le-');

/** The loss at each origin: NaN where either side is missing, and zero on a day that the loss leaves out. */
export function lossesOf(
  name: LossName,
  forecasts: Float64Array,
  realized: Float64Array,
  losses: Float64Array = new Float64Array(forecasts.length),
): Float64Array {
  const { error, roots, squared } = LOSSES[name];
  const count = losses.length;
  if (error === QUASI_LIKELIHOOD) {
    for (let at = 0; at < count; at++) losses[at] = Math.log(forecasts[at]) + realized[at] / forecasts[at];
    return losses;
  }
  for (let at = 0; at < count; at++) {
    const h = forecasts[at];
    const s2 = realized[at];
    let size: number;
    if (error === DIFFERENCE) size = roots ? Math.sqrt(h) - Math.sqrt(s2) : h - s2;
    else if (error === RATIO) size = 1 - (roots ? Math.sqrt(s2 / h) : s2 / h);
    else size = s2 === 0 ? 0 * h : Math.log(s2 / h) * (roots ? 0.5 : 1);
    losses[at] = squared ? size * size : Math.abs(size);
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
