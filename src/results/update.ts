// The library's `update`: adds new days to a run, and says what they show.
import type { SeriesInput } from '../data/named.js';
import type { Day, Skipped } from '../data/series.js';
import { QLIKE } from '../evaluate/losses.js';
import { mixtureAt } from '../select/contenders.js';
import { traitsOf } from '../spaces/catalog.js';
import { MEASURES } from '../spaces/realized.js';
import type { RunStore } from '../sweep/store/store.js';
import { partsOf, updateStore, type Change, type UpdateOptions } from '../sweep/update.js';
import { planField } from './field.js';
import { readHistory } from './history.js';
import { checkLevels, riskOf, type Risk } from './risk.js';
import { unfinishedStoreOf, type Run } from './run.js';
import { standingsOf } from './standings.js';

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
  const { ranked, unranked } = standingsOf(planField(store, { strategies: [] }).assemble(history), QLIKE);
  const leader = [...ranked, ...unranked].find(({ contender }) => contender.variances[last] > 0)?.contender;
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

/** How a file is to be read to go on from a run. */
export interface Continuation {
  /** The run's series or assets, each with its last day and, if it was read from prices, its last price. */
  readonly previous: Readonly<Record<string, { readonly date?: string; readonly price?: number }>>;
  readonly extra: string[];
  readonly realized: boolean;
  readonly assets?: true;
}

export function continuationOf(run: Run | string): Continuation {
  const store = unfinishedStoreOf(run);
  const { models, regressors, assets } = store.settings;
  const ends = store.manifest.series.flatMap((_, index) =>
    partsOf(store, index).map(({ name, dates, lastPrice }) => [name, { date: dates?.at(-1), price: lastPrice }]),
  );
  const stored = assets ? [] : Object.keys(store.readSeries(0).columns ?? {});
  const named = models.map(traitsOf).flatMap(({ target, needs }) => (target === 'returns' ? needs : []));
  const extra = stored.filter(
    (name) => named.includes(name) || (regressors?.includes(name) && !MEASURES.includes(name)),
  );
  const realized = !assets && store.manifest.series.some(({ units }) => units);
  return { previous: Object.fromEntries(ends), extra, realized, ...(assets && { assets: true }) };
}
