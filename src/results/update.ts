// The library's `update`: adds new days to a run, and says what they show.
import type { SeriesInput } from '../data/named.js';
import type { Day, Skipped } from '../data/series.js';
import { QLIKE } from '../evaluate/losses.js';
import { mixtureAt } from '../select/contenders.js';
import type { RunStore } from '../sweep/store/store.js';
import { updateStore, type Change, type UpdateOptions } from '../sweep/update.js';
import { planField } from './field.js';
import { readHistory } from './history.js';
import { checkLevels, riskOf, type Risk } from './risk.js';
import { unfinishedStoreOf, type Run } from './run.js';
import { leaderAt, standingsOf } from './standings.js';

export interface Violation {
  readonly day: Day;
  readonly level: number;
  readonly var: number;
  readonly return: number;
}

export interface SeriesUpdate extends Change {
  readonly origin: Day;
  /** The model with the best QLIKE among those that have a forecast now, and that forecast. Null if none has. */
  readonly model: string | null;
  readonly volatility: number | null;
  readonly risk: readonly Risk[];
  /** Of that model's VaR, on the days that have been added. */
  readonly violations: readonly Violation[];
}

export interface Update {
  readonly series: readonly SeriesUpdate[];
  /** The series that stay as they were, and why. */
  readonly skipped: readonly Skipped[];
}

function review(store: RunStore, change: Change): SeriesUpdate {
  const history = readHistory(
    store,
    store.manifest.series.findIndex(({ name }) => name === change.series),
  );
  const { nextReturns, originAt } = history;
  const last = nextReturns.length - 1;
  const standings = standingsOf(planField(store, { strategies: [] }).assemble(history), QLIKE);
  const leader = leaderAt(standings, last);
  const riskAt = (origin: number): Risk[] =>
    leader ? checkLevels().map((level) => riskOf(mixtureAt(history, leader, origin), level)) : [];
  const violations = change.added.flatMap((day, at) => {
    const origin = last - change.added.length + at;
    const outcome = nextReturns[origin];
    return (origin < 0 ? [] : riskAt(origin)).flatMap((risk) =>
      risk.var !== null && outcome < risk.var ? [{ day, level: risk.level, var: risk.var, return: outcome }] : [],
    );
  });
  return {
    ...change,
    origin: originAt(last),
    model: leader?.id ?? null,
    volatility: leader ? Math.sqrt(leader.variances[last]) : null,
    risk: riskAt(last),
    violations,
  };
}

/**
 * Extends a run with the new days in the data, which is the whole history or, if it is dated, any recent stretch.
 * It is safe to repeat, and finishes an update or a sweep that was cut short.
 */
export async function update(
  run: Run | string,
  data: SeriesInput | readonly SeriesInput[],
  options: UpdateOptions = {},
): Promise<Update> {
  const store = unfinishedStoreOf(run);
  const { changes, skipped } = await updateStore(store, data, options);
  return { series: changes.map((change) => review(store, change)), skipped };
}
