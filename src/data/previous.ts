// How a later file joins the series that a run has stored.
import { InputError } from '../errors.js';
import { quote } from './file/cells.js';
import type { Days } from './table/days.js';
import { isPriceRole, roleOf } from './table/headers.js';
import { jumpTestOf, type JumpTest } from './intraday/jump-test.js';
import type { PricesOrReturns } from './table/prices-or-returns.js';
import type { Series } from './series.js';
import { MINIMUM_OBSERVATIONS } from './validate.js';

/** Where a stored series ends. It has a price if it was read from prices. */
export interface Previous {
  readonly date?: string;
  readonly price?: number;
  /** The form of its `z`, if the run keeps that. */
  readonly jumpTest?: JumpTest;
  /** What the file calls the series, if the run calls it something else. */
  readonly header?: string;
}

/** A run of one series goes on with whatever the file's series is called. */
export function previousOf(all: Readonly<Record<string, Previous>> = {}, name: string): Previous | undefined {
  const ends = Object.values(all);
  return Object.hasOwn(all, name) ? all[name] : ends.length === 1 ? { ...ends[0], header: name } : undefined;
}

/** A few new rows are too few to tell prices from returns, so they are taken as the run was. */
export function kindOf(previous: Previous | undefined, { rows }: Days): PricesOrReturns | undefined {
  if (!previous || rows.length >= MINIMUM_OBSERVATIONS) return undefined;
  const { price, header = '' } = previous;
  const [kind, role] = [price === undefined ? 'returns' : 'prices', roleOf(header)] as const;
  if (kind === 'returns' ? isPriceRole(role) : role === 'return')
    throw new InputError(
      `the run goes on from ${kind}, which column ${quote(header)} does not seem to hold; say what it holds with --input`,
    );
  return kind;
}

/** The stored price that the first of these days follows, if they start after it. */
export const priceBefore = (previous: Previous | undefined, { dates }: Days): number | undefined =>
  previous?.date !== undefined && dates && dates[0] > previous.date ? previous.price : undefined;

/** The form of `z` in which bars are to be measured to go on from a run. */
export const storedJumpTest = (all: Readonly<Record<string, Previous>> = {}): JumpTest | undefined =>
  Object.values(all).find(({ jumpTest }) => jumpTest)?.jumpTest;

/** The two forms flag different days, so a series that mixed them would change its meaning midway. */
export function checkJumpTest(previous: Previous | undefined, { columns }: Series): void {
  const form = previous?.jumpTest && jumpTestOf(columns);
  if (form === undefined || form === previous?.jumpTest) return;
  throw new InputError(
    `the run's z is the ${previous?.jumpTest} form of the jump test, and the new data's is the ${form} form; ` +
      `measure it with --jump-test ${previous?.jumpTest}, or sweep again`,
  );
}
