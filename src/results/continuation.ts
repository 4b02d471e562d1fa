// The library's `continuationOf`.
import { jumpTestOf, type JumpTest } from '../data/intraday/jump-test.js';
import type { Previous } from '../data/previous.js';
import type { Series } from '../data/series.js';
import type { Sample } from '../models/design.js';
import type { NeededColumns } from '../models/preparation.js';
import { sampleFormOf } from '../models/prepare.js';
import type { PluginOptions } from '../models/plugins.js';
import { checkOptionNames } from '../options.js';
import { aliasOf } from '../store/alias.js';
import { unfinishedStoreOf, type Run } from './run.js';

/** How a file is to be read to go on from a run. */
export interface Continuation extends Readonly<NeededColumns> {
  /** The run's series or assets, each with its last day, any last price, and the form of any jump test that it keeps. */
  readonly previous: Readonly<Record<string, Omit<Previous, 'header'>>>;
}

/** A run that was swept from a table of measures has no flag to say which form that table holds. */
function formOf({ columns }: Series, flag: string | undefined): JumpTest | undefined {
  if (!columns?.z) return undefined;
  // Without bv, a column named z may be a regressor of the user's own.
  return (flag as JumpTest | undefined) ?? jumpTestOf(columns) ?? (columns.bv ? 'log' : undefined);
}

export function continuationOf(run: Run | string, options: PluginOptions = {}): Continuation {
  checkOptionNames(options, ['plugins']);
  const store = unfinishedStoreOf(run, options);
  const { settings, manifest } = store;
  const sampleForm = sampleFormOf(settings);
  const previous = new Map<string, Continuation['previous'][string]>();
  let first: Sample | undefined;
  manifest.series.forEach(({ name, lastPrice }, index) => {
    // A damaged series keeps its place, so that the others are read as before. `update` says what is wrong with it.
    if (store.findDamage(index)) return void previous.set(name, { price: lastPrice });
    for (const part of sampleForm.seriesIn(store.readSeries(index), settings)) {
      const jumpTest = formOf(part, manifest.source?.flags['jump-test']);
      previous.set(part.name, { date: part.dates?.at(-1), price: part.lastPrice, ...(jumpTest && { jumpTest }) });
    }
    first ??= store.readSeries(index);
  });
  if (!first) throw store.findDamage(0);
  const [alias, end] = [aliasOf(manifest), previous.get(manifest.series[0].name)];
  if (alias !== undefined && end && manifest.series.length > 1) previous.set(alias, end);
  const hasUnits = manifest.series.some(({ units }) => units);
  return { previous: Object.fromEntries(previous), ...sampleForm.storedColumns(first, settings, hasUnits) };
}
