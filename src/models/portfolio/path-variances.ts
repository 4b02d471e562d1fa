// The variances of a portfolio's sources on simulated paths, which turn each day's errors into returns.
import { ADD, ADD_PRODUCT, TIMES_ROOT } from '../../../kernels/correlated-draws.js';
import { packed } from '../../statistics/linear-algebra.js';
import { RecursionRows, type PathStart } from '../paths/recursion.js';
import type { PathSimulation } from '../paths/simulation.js';
import type { MatrixAhead, SourceRows } from './path-errors.js';

export interface PathVariances extends SourceRows {
  /** The rows of each source's sum so far. */
  readonly totals: readonly number[];
  start(): void;
  /** Takes the paths through a day, whose errors must be in their rows. */
  advance(day: number): void;
}

const rowsFrom = (first: number, count: number): number[] => Array.from({ length: count }, (_, at) => first + at);

/** From recursions of one source each, or from one of them all. */
export function fromRecursions({ rows }: PathSimulation, starts: readonly PathStart[]): PathVariances {
  let stop = 0;
  const all = starts.map((start) => {
    const own = new RecursionRows(rows, start, stop);
    ({ stop } = own);
    return own;
  });
  return {
    errors: all.flatMap(({ draws, returns }) => rowsFrom(draws, returns - draws)),
    returns: all.flatMap(({ returns, totals }) => rowsFrom(returns, totals - returns)),
    totals: all.flatMap(({ totals, mean }) => rowsFrom(totals, mean - totals)),
    stop,
    start: () => all.forEach((own) => own.start()),
    advance: () => all.forEach((own) => own.advance()),
  };
}

/** From the diagonal of a filter. */
export function fromFilter(
  { rows, horizon }: PathSimulation,
  size: number,
  { shared, terms }: MatrixAhead,
): PathVariances {
  const [errors, returns, totals] = [0, 1, 2].map((kind) => rowsFrom(kind * size, size));
  const variance = 3 * size;
  const pastOf = (day: number): number => variance + 1 + day * size;
  const [add, addProduct, timesRoot] = [ADD, ADD_PRODUCT, TIMES_ROOT].map((formula) => rows.programOf(formula));
  const matrices = Array.from({ length: horizon }, (_, day) => shared(day));
  return {
    errors,
    returns,
    totals,
    stop: pastOf(horizon),
    start: () => totals.forEach((row) => rows.row(row).fill(0)),
    advance(day) {
      for (let at = 0; at < size; at++) {
        rows.row(variance).fill(matrices[day][packed(at, at)]);
        for (let age = 0; age < day; age++) {
          const past = pastOf(day - 1 - age) + at;
          addProduct([terms[0].weightAt(age)], variance, past, past);
        }
        rows.row(returns[at]).set(rows.row(errors[at]));
        timesRoot([], returns[at], variance);
        add([], totals[at], returns[at]);
        rows.row(pastOf(day) + at).set(rows.row(returns[at]));
      }
    },
  };
}
