// A finished run, as callers see it.
import { InputError } from '../errors.js';
import { loadRecordedPlugins, type PluginOptions } from '../models/plugins.js';
import { checkOptionNames } from '../options.js';
import type { Source } from '../store/source.js';
import type { Settings } from '../store/plan.js';
import { RunStore } from '../store/store.js';
import { rememberedIn } from './remembered.js';
import { type TableRows } from './rows.js';
import { summarize, summarizeSeries, type Summary } from './summary.js';
import { readTable, type Table, type TableFilter, type TableName } from './tables.js';

export interface Run {
  readonly settings: Settings;
  /** The names of its series. */
  readonly series: readonly string[];
  /** Where its data came from, if the sweep was told. */
  readonly source: Source | undefined;
  /** The source's warnings, and the sweep's own about models and data. */
  readonly warnings: readonly string[];
  /** How the fits went, and each series' leader and its models in order of one-step QLIKE. */
  summary(): Summary;
  table<Name extends TableName>(name: Name, filter?: TableFilter): Table<TableRows[Name]>;
}

/** What every function that opens a run takes. */
export interface OpenOptions extends PluginOptions {
  /** Only the series of these names. */
  readonly series?: readonly string[];
}

export const OPEN_OPTIONS: readonly (keyof OpenOptions)[] = ['plugins', 'series'];

const stores = new WeakMap<Run, RunStore>();
/** Those that were last seen in the middle of an update. */
const incomplete = new WeakSet<RunStore>();

export function publishLeaders(store: RunStore): void {
  for (const index of store.places) {
    const { lastOrigin: origin, leader } = summarizeSeries(store, index, true).summary;
    const isSecondary = Object.keys(rememberedIn(store.manifest, index)).length > 0 || undefined;
    store.publishUnchecked(index, { origin, model: leader?.model ?? null, risk: leader?.risk ?? [], isSecondary });
  }
}

/** A run that is kept open follows its folder, which an update in any process may have extended. */
function current(store: RunStore): RunStore {
  if (store.refresh() || incomplete.has(store)) {
    incomplete.add(store);
    store.checkComplete();
    incomplete.delete(store);
  }
  return store;
}

export function runFromStore(store: RunStore): Run {
  const { source, warnings = [] } = store.manifest;
  const run: Run = {
    settings: structuredClone(store.settings),
    get series() {
      if (store.refresh()) incomplete.add(store);
      return store.places.map((index) => store.manifest.series[index].name);
    },
    source: structuredClone(source),
    warnings: [...(source?.warnings ?? []), ...warnings],
    summary: () => structuredClone(summarize(current(store))),
    table: (name, filter = {}) => readTable(current(store), name, filter),
  };
  stores.set(run, store);
  return run;
}

function storeBehind(run: Run | string, { plugins }: PluginOptions): RunStore {
  const store = typeof run === 'string' && run !== '' ? RunStore.open(run) : stores.get(run as Run);
  if (!store) throw new InputError('a run is the name of its folder, or what sweep or openRun gave');
  if (typeof run === 'string') loadRecordedPlugins(store.settings, { plugins }, run);
  else if (plugins !== undefined) loadRecordedPlugins(store.settings, { plugins }, 'the run');
  return store;
}

/** For a writer, which can finish what is missing. */
export function unfinishedStoreOf(run: Run | string, options: OpenOptions): RunStore {
  const store = storeBehind(run, options);
  if (store.refresh()) incomplete.add(store);
  return options.series === undefined ? store : store.select(options.series);
}

export function storeOf(run: Run | string, options: OpenOptions = {}): RunStore {
  if (typeof run !== 'string') current(storeBehind(run, {}));
  const store = unfinishedStoreOf(run, options);
  if (typeof run === 'string') store.checkComplete();
  return store;
}

/** Opens the run that a sweep stored in a folder. If it was made with plugins, they must be named again. */
export function openRun(folder: string, options: OpenOptions = {}): Run {
  checkOptionNames(options, OPEN_OPTIONS);
  if (typeof folder !== 'string' || folder === '') throw new InputError('a run is opened by the name of its folder');
  return runFromStore(storeOf(folder, options));
}
