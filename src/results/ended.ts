// The series of a universe whose data ends before the others'.
import type { RunStore } from '../store/store.js';
import { readHistory, type History, type HistoryOptions } from './history.js';

export interface Ending {
  /** The series' last date, if another series of the run goes on past it. Its forecast is then not for tomorrow. */
  readonly ended?: string;
}

export function endingOf(store: RunStore, index: number): Ending {
  const [own, latest] = [store.lastDateOf(index), store.lastDate];
  return own !== undefined && latest !== undefined && own < latest ? { ended: own } : {};
}

/** A result for each selected series, with its ending. Only one history is held at a time. */
export const mapWithEndings = <Result>(
  store: RunStore,
  use: (history: History, index: number) => Result,
  options: HistoryOptions,
): (Result & Ending)[] =>
  store.places.map((index) => ({ ...use(readHistory(store, index, options), index), ...endingOf(store, index) }));
