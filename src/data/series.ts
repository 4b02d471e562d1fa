/** One asset's returns, oldest first. */
export interface Series {
  /** The column's header or the ticker. */
  readonly name: string;
  /** Returns in any units; results come back in the same units. */
  readonly returns: ArrayLike<number>;
  /** The ISO date of each return. Without dates, a day is known by its number, counted from 1. */
  readonly dates?: readonly string[];
  /** Other values by name, one for each return, each known by the end of that day. Models lag them as they need. */
  readonly columns?: Readonly<Record<string, ArrayLike<number>>>;
  /** If the returns come from prices, the last of those. `update` needs it for a file with only the new days. */
  readonly lastPrice?: number;
}

/** A series of a universe that is left out, so that it costs only itself. */
export interface Skipped {
  readonly name: string;
  readonly reason: string;
}

/** An ISO date, or in an undated series the observation's number counted from 1. */
export type Day = string | number;

export const labelOf = ({ dates }: Series, row: number): Day => dates?.[row] ?? row + 1;
