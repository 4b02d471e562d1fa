// The library's `continuationOf`.
import { jumpTestOf, type JumpTest } from '../data/intraday/jump-test.js';
import type { Previous } from '../data/previous.js';
import type { Series } from '../data/series.js';
import { traitsOf } from '../models/catalog.js';
import { MEASURES } from '../models/realized.js';
import { findDamage, partsOf } from '../sweep/update.js';
import { unfinishedStoreOf, type Run } from './run.js';

/** How a file is to be read to go on from a run. */
export interface Continuation {
  /** The run's series or assets, each with its last day, any last price, and the form of any jump test that it keeps. */
  readonly previous: Readonly<Record<string, Omit<Previous, 'header'>>>;
  readonly extra: string[];
  readonly realized: boolean;
  readonly assets?: true;
}

/** A run that was swept from a table of measures has no flag to say which form that table holds. */
function formOf({ columns }: Series, flag: string | undefined): JumpTest | undefined {
  if (!columns?.z) return undefined;
  // Without bv, a column named z may be a regressor of the user's own.
  return (flag as JumpTest | undefined) ?? jumpTestOf(columns) ?? (columns.bv ? 'log' : undefined);
}

export function continuationOf(run: Run | string): Continuation {
  const store = unfinishedStoreOf(run);
  const { models, regressors, assets } = store.settings;
  const previous = new Map<string, Continuation['previous'][string]>();
  let columns: string[] | undefined;
  store.manifest.series.forEach(({ name, lastPrice }, index) => {
    // A damaged series keeps its place, so that the others are read as before. `update` says what is wrong with it.
    if (findDamage(store, index)) return void previous.set(name, { price: lastPrice });
    for (const part of partsOf(store, index)) {
      const jumpTest = formOf(part, store.manifest.source?.flags['jump-test']);
      previous.set(part.name, { date: part.dates?.at(-1), price: part.lastPrice, ...(jumpTest && { jumpTest }) });
    }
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
