// The library's `continuationOf`.
import { traitsOf } from '../spaces/catalog.js';
import { MEASURES } from '../spaces/realized.js';
import { partsOf } from '../sweep/update.js';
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
