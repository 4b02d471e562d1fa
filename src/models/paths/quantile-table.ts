// A distribution's quantiles at even steps of log odds, from which a draw is read in a few instructions.
import type { Distribution } from '../../statistics/distributions.js';
import { logOdds } from '../../statistics/inversion.js';

/** Just past the log odds of the most extreme draw. */
const WIDEST = 16.7;
/** A line between neighbours is then good to about four digits. */
const TABLE_CELLS = 512;

// Inverting the distribution function for each cell would cost more than the paths. So it is evaluated at
// `WIDTH·sinh(t)` for even steps of t, against which its log odds are nearly a line, and that curve is read backwards.
const WIDTH = 0.25;
const STEP = 0.1;
/** Past 10⁸ standard deviations. It only ends the walk for a function that is not a distribution's. */
const MOST_STEPS = 210;

export const placeInTable = (probability: number): number => (TABLE_CELLS / 2) * (1 + logOdds(probability) / WIDEST);

/** Of each step, from the lowest up. Two at each end are past any draw. */
function oddsAtSteps({ cdf }: Distribution): { odds: number[]; first: number } {
  const [below, above] = [-1, 1].map((sign) => {
    const odds: number[] = [];
    while (odds.length < 3 || (sign * odds[odds.length - 2] < WIDEST && odds.length < MOST_STEPS))
      odds.push(logOdds(cdf(WIDTH * Math.sinh(sign * STEP * (odds.length + 0.5)))));
    return odds;
  });
  return { odds: [...below.toReversed(), ...above], first: 0.5 - below.length };
}

/** Where between the points `at` and `at + 1` the cubic through them and their neighbours has this value. */
function fractionBetween(odds: readonly number[], at: number, wanted: number): number {
  let fraction = 0;
  for (let own = -1; own <= 2; own++) {
    let weight = own;
    for (let other = -1; other <= 2; other++)
      if (other !== own) weight *= (wanted - odds[at + other]) / (odds[at + own] - odds[at + other]);
    fraction += weight;
  }
  if (fraction >= 0 && fraction <= 1) return fraction;
  // At a step in the function, or at the end of a bounded tail, a line does better.
  return Math.max(0, Math.min(1, (wanted - odds[at]) / (odds[at + 1] - odds[at]) || 0));
}

const tables = new WeakMap<Distribution, Float32Array>();

export function quantileTableOf(distribution: Distribution): Float32Array {
  let table = tables.get(distribution);
  if (table) return table;
  table = new Float32Array(TABLE_CELLS + 1);
  const { odds, first } = oddsAtSteps(distribution);
  for (let cell = 0, at = 1; cell <= TABLE_CELLS; cell++) {
    const wanted = WIDEST * ((2 * cell) / TABLE_CELLS - 1);
    while (at < odds.length - 3 && odds[at + 1] < wanted) at++;
    table[cell] = WIDTH * Math.sinh(STEP * (first + at + fractionBetween(odds, at, wanted)));
  }
  tables.set(distribution, table);
  return table;
}
