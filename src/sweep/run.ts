// A finished run, as callers see it.
import { InputError } from '../errors.js';
import type { Settings } from './plan.js';
import { RunStore } from './store/store.js';
import { summarize, type Summary } from './summary.js';
import { readTable, type Table, type TableFilter, type TableName, type TableRows } from './tables.js';

export interface Run {
  readonly settings: Settings;
  /** The names of its series. */
  readonly series: readonly string[];
  /** How the fits went, and each series' models in order of one-step QLIKE. */
  summary(): Summary;
  table<Name extends TableName>(name: Name, filter?: TableFilter): Table<TableRows[Name]>;
}

export function runFromStore(store: RunStore): Run {
  store.checkComplete();
  return {
    settings: structuredClone(store.settings),
    series: store.manifest.series.map(({ name }) => name),
    summary: () => summarize(store),
    table: (name, filter = {}) => readTable(store, name, filter),
  };
}

/** Opens the run that a sweep stored in a folder. */
export function openRun(folder: string): Run {
  if (typeof folder !== 'string' || folder === '') throw new InputError('a run is opened by the name of its folder');
  return runFromStore(RunStore.open(folder));
}
