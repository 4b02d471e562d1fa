// The two forms of the jump test `z`, and which of them a table of measures holds.
import type { Series } from '../series.js';

export const JUMP_TESTS = ['log', 'ratio'] as const;
export type JumpTest = (typeof JUMP_TESTS)[number];

export const THETA = Math.PI ** 2 / 4 + Math.PI - 5;

/** @param count the day's number of returns */
export function jumpStatistic(form: JumpTest, count: number, rv: number, bv: number, tq: number): number {
  const root = Math.sqrt(count);
  if (form === 'log') return (root * Math.log(rv / bv)) / Math.sqrt((THETA * tq) / bv ** 2);
  // bv and tq have one and two terms fewer than there are returns.
  const [bipower, tripower] = [(bv * count) / (count - 1), (tq * count) / (count - 2)];
  return (root * (1 - bipower / rv)) / Math.sqrt(THETA * Math.max(1, tripower / bipower ** 2));
}

/** One a minute, on a day when the clocks go back. */
const MOST_RETURNS = 25 * 60;

/** A spreadsheet keeps 15 digits, and one more return moves `z` in its fourth. */
const SAME = 1e-9;

/** The form of a table's `z`, if its numbers show it. A `z` that was computed elsewhere may have neither. */
export function jumpTestOf({ rv, bv, tq, z }: Series['columns'] = {}): JumpTest | undefined {
  if (!rv || !bv || !z) return undefined;
  // The log form has the sign of rv − bv. The ratio form's larger bv turns that on about one day in 20, at 78 bars.
  if (Array.from(z).some((value, day) => value < 0 && rv[day] > bv[day])) return 'ratio';
  if (!tq) return undefined;
  // The number of returns is not kept, so each is tried on the last day.
  const last = z.length - 1;
  const counts = Array.from({ length: MOST_RETURNS }, (_, at) => at + 1);
  return JUMP_TESTS.find((form) =>
    counts.some((count) => Math.abs(jumpStatistic(form, count, rv[last], bv[last], tq[last]) / z[last] - 1) < SAME),
  );
}
