// A stored run as the tables that users export.
import type { BackendName } from '../backends/backend.js';
import type { Series } from '../data/series.js';
import { InputError } from '../errors.js';
import { aic, bic, type FitStatus } from '../fit/status.js';
import { checkOptionNames, nonEmptyList, oneOf } from '../options.js';
import type { Block } from './block.js';
import { planBlock, type PlannedRefit } from './plan.js';
import type { ModelEntry } from './store/manifest.js';
import { labelOf, type RunStore } from './store/store.js';

/** An ISO date, or in an undated series the observation's number counted from 1. */
export type Day = string | number;

interface RowKey {
  readonly series: string;
  readonly model: string;
  readonly origin: Day;
}

/** Null is an empty cell: a failed fit has no numbers, and the last origin has no target. */
export interface TableRows {
  readonly fits: RowKey & {
    readonly nobs: number;
    readonly status: FitStatus;
    readonly loglik: number | null;
    readonly k: number;
    readonly aic: number | null;
    readonly bic: number | null;
    readonly backend: BackendName;
    readonly reason: string | null;
  };
  readonly params: RowKey & { readonly name: string; readonly value: number };
  readonly forecasts: RowKey & {
    readonly target: Day | null;
    readonly horizon: number;
    readonly mean: number | null;
    readonly variance: number | null;
  };
}

export type TableName = keyof TableRows;

/** Rows come in order of series, origin and model. They are read from the run as they are asked for. */
export interface Table<Row> extends Iterable<Row> {
  readonly columns: readonly string[];
}

export interface TableFilter {
  readonly models?: readonly string[];
  readonly origins?: readonly Day[];
}

/** One model at one origin. */
interface Cell {
  readonly key: RowKey;
  readonly series: Series;
  readonly entry: ModelEntry;
  readonly refit: PlannedRefit;
  /** The origin's row in the data, and this cell's row in the block. */
  readonly day: number;
  readonly row: number;
  readonly block: Block;
}

const orNull = (value: number): number | null => (Number.isNaN(value) ? null : value);

const TABLES: {
  readonly [Name in TableName]: {
    readonly columns: readonly string[];
    readonly refitsOnly: boolean;
    readonly rows: (cell: Cell) => TableRows[Name][];
  };
} = {
  fits: {
    columns: ['nobs', 'status', 'loglik', 'k', 'aic', 'bic', 'backend', 'reason'],
    refitsOnly: true,
    rows({ key, entry: { k }, refit: { length: nobs }, block, row }) {
      const loglik = block.loglik[row];
      const criteria = { loglik: orNull(loglik), k, aic: orNull(aic(loglik, k)), bic: orNull(bic(loglik, k, nobs)) };
      return [
        { ...key, nobs, status: block.status[row], ...criteria, backend: block.backend, reason: block.reason[row] },
      ];
    },
  },
  params: {
    columns: ['name', 'value'],
    refitsOnly: true,
    rows: ({ key, entry, block, row }) =>
      block.status[row] === 'failed'
        ? []
        : entry.parameters.map((name) => ({ ...key, name, value: block.parameters.get(name)?.[row] ?? NaN })),
  },
  forecasts: {
    columns: ['target', 'horizon', 'mean', 'variance'],
    refitsOnly: false,
    rows({ key, series, day, block, row }) {
      const target = day + 1 < series.returns.length ? labelOf(series, day + 1) : null;
      return [{ ...key, target, horizon: 1, mean: orNull(block.mean[row]), variance: orNull(block.variance[row]) }];
    },
  },
};

function checkOrigins(store: RunStore, wanted: ReadonlySet<string>, refitsOnly: boolean): void {
  const { window, refitEvery } = store.settings;
  const unmatched = new Set(wanted);
  let span = '';
  store.manifest.series.forEach(({ rows }, index) => {
    const series = store.readSeries(index);
    for (let day = window - 1; day < rows; day += refitsOnly ? refitEvery : 1)
      unmatched.delete(String(labelOf(series, day)));
    span ||= `origins run from ${labelOf(series, window - 1)} to ${labelOf(series, rows - 1)}`;
  });
  if (refitsOnly && refitEvery > 1) span += `, with a refit every ${refitEvery} days`;
  for (const origin of unmatched) throw new InputError(`this table has no origin ${JSON.stringify(origin)}: ${span}`);
}

export function readTable<Name extends TableName>(
  store: RunStore,
  name: Name,
  filter: TableFilter,
): Table<TableRows[Name]> {
  oneOf('table', name, Object.keys(TABLES));
  checkOptionNames(filter, ['models', 'origins']);
  const { columns, refitsOnly, rows } = TABLES[name];
  const { settings, manifest } = store;
  const models = new Set(filter.models === undefined ? settings.models : nonEmptyList('models', filter.models));
  const stranger = [...models].find((id) => !settings.models.includes(id));
  if (stranger !== undefined) throw new InputError(`the run has no model ${JSON.stringify(stranger)}`);
  const origins =
    filter.origins === undefined ? undefined : new Set(nonEmptyList('origins', filter.origins).map(String));
  if (origins) checkOrigins(store, origins, refitsOnly);

  function* rowsOfBlock(index: number, number: number): Generator<TableRows[Name]> {
    const series = store.readSeries(index);
    let block: Block | undefined;
    for (const refit of planBlock(settings, series.returns.length, number)) {
      for (let day = refit.origin; day < refit.origin + (refitsOnly ? 1 : refit.origins); day++) {
        const origin = labelOf(series, day);
        if (origins && !origins.has(String(origin))) continue;
        block ??= store.readBlock(index, number, name === 'params');
        for (const [position, model] of settings.models.entries()) {
          if (!models.has(model)) continue;
          const row = (day - block.firstOrigin) * settings.models.length + position;
          yield* rows({
            key: { series: series.name, model, origin },
            series,
            entry: manifest.models[model],
            refit,
            day,
            row,
            block,
          });
        }
      }
    }
  }

  return {
    columns: ['series', 'model', 'origin', ...columns],
    *[Symbol.iterator]() {
      for (const index of manifest.series.keys()) {
        for (let number = 0; number < store.blockCount(index); number++) yield* rowsOfBlock(index, number);
      }
    },
  };
}
