// Equal returns, as stale prices and coarse ticks leave them.
import type { Dataset, Window } from '../../backends/backend.js';
import { LONG_RUN } from '../../fit/status.js';

/** The share of a window that must have one value, for a single density to gain much by closing in on it. */
const MANY_TIES = 0.05;

/** How often the commonest return of these rows occurs. */
function countTies({ values, columns }: Dataset, start: number, length: number): number {
  const sorted = new Float64Array(length);
  for (let day = 0; day < length; day++) sorted[day] = values[(start + day) * columns];
  sorted.sort();
  let most = 1;
  for (let at = 1, run = 1; at < length; at++) {
    run = sorted[at] === sorted[at - 1] ? run + 1 : 1;
    if (run > most) most = run;
  }
  return most;
}

const knownTies = new WeakMap<Dataset | Window, number>();

export function tiesOf(dataset: Dataset, window?: Window): number {
  let ties = knownTies.get(window ?? dataset);
  if (ties === undefined) {
    ties = countTies(dataset, window?.start ?? 0, window?.length ?? dataset.values.length / dataset.columns);
    knownTies.set(window ?? dataset, ties);
  }
  return ties;
}

/** The whole series is asked first, which spares most data a sort of every window. */
export function hasManyTies(dataset: Dataset, window: Window): boolean {
  const many = MANY_TIES * window.length;
  return window.longestRun >= LONG_RUN || (tiesOf(dataset) >= many && tiesOf(dataset, window) >= many);
}
