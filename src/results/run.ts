// A finished run, as callers see it.
import { InputError } from '../errors.js';
import { loadRecordedPlugins, type PluginOptions } from '../models/plugins.js';
import { checkOptionNames } from '../options.js';
import type { Source } from '../store/source.js';
import type { Settings } from '../store/plan.js';
import { RunStore } from '../store/store.js';
import { type TableRows } from './rows.js';
import { summarize, type Summary } from './summary.js';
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

const stores = new WeakMap<Run, RunStore>();

export function publishLeaders(store: RunStore): void {
  summarize(store).series.forEach(({ lastOrigin: origin, leader }, index) => {
    // Days that an update stored before it was cut short are still for an update to check.
    const checkedTo = store.readPublished(index).at(-1)?.checkedTo ?? origin;
    store.publish(index, { origin, model: leader?.model ?? null, risk: leader?.risk ?? [], checkedTo });
  });
}

export function runFromStore(store: RunStore): Run {
  const { source, warnings = [] } = store.manifest;
  const run: Run = {
    settings: structuredClone(store.settings),
    series: store.manifest.series.map(({ name }) => name),
    source: structuredClone(source),
    warnings: [...(source?.warnings ?? []), ...warnings],
    summary: () => structuredClone(summarize(store)),
    table: (name, filter = {}) => readTable(store, name, filter),
  };
  stores.set(run, store);
  return run;
}

function openStore(folder: string, options: PluginOptions): RunStore {
  if (typeof folder !== 'string' || folder === '') throw new InputError('a run is opened by the name of its folder');
  const store = RunStore.open(folder);
  loadRecordedPlugins(store.settings, options, folder);
  return store;
}

/** Opens the run that a sweep stored in a folder. If it was made with plugins, they must be named again. */
export function openRun(folder: string, options: PluginOptions = {}): Run {
  checkOptionNames(options, ['plugins']);
  const store = openStore(folder, options);
  store.checkComplete();
  return runFromStore(store);
}

function storeBehind(run: Run, { plugins }: PluginOptions): RunStore {
  const store = stores.get(run);
  if (!store) throw new InputError('a run is the name of its folder, or what sweep or openRun gave');
  if (plugins !== undefined) loadRecordedPlugins(store.settings, { plugins }, 'the run');
  return store;
}

export const storeOf = (run: Run | string, { plugins }: PluginOptions = {}): RunStore =>
  typeof run === 'string' ? storeBehind(openRun(run, { plugins }), {}) : storeBehind(run, { plugins });

/** For a writer, which can finish what is missing. */
export const unfinishedStoreOf = (run: Run | string, options: PluginOptions): RunStore =>
  typeof run === 'string' ? openStore(run, options) : storeBehind(run, options);
