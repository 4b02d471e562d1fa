/** One asset's returns, oldest first. */
export interface Series {
  /** The column's header or the ticker. */
  readonly name: string;
  /** Returns in any units; results come back in the same units. */
  readonly returns: ArrayLike<number>;
  /** The ISO date of each return. Without dates, a day is known by its number, counted from 1. */
  readonly dates?: readonly string[];
}
