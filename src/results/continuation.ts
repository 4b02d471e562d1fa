// The library's `continuationOf`.
import { traitsOf } from '../spaces/catalog.js';
import { MEASURES } from '../spaces/realized.js';
import { findDamage, partsOf } from '../sweep/update.js';
import { unfinishedStoreOf, type Run } from './run.js';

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
  const previous = new Map<string, Continuation['previous'][string]>();
  let columns: string[] | undefined;
  store.manifest.series.forEach(({ name, lastPrice }, index) => {
    // A damaged series keeps its place, so that the others are read as before. `update` says what is wrong with it.
    if (findDamage(store, index)) return void previous.set(name, { price: lastPrice });
    for (const part of partsOf(store, index))
      previous.set(part.name, { date: part.dates?.at(-1), price: part.lastPrice });
    columns ??= Object.keys(store.readSeries(index).columns ?? {});
  });
  if (!columns) throw findDamage(store, 0);
  const stored = assets ? [] : columns;
  const named = models.map(traitsOf).flatMap(({ target, needs }) => (target === 'returns' ? needs : []));
  const extra = stored.filter(
    (name) => named.includes(name) || (regressors?.includes(name) && !MEASURES.includes(name)),
  );
  const realized = !assets && store.manifest.series.some(({ units }) => units);
  return { previous: Object.fromEntries(previous), extra, realized, ...(assets && { assets: true }) };
}
