// A stored run as the tables that users export.
import { labelOf, type Day } from '../data/series.js';
import { InputError } from '../errors.js';
import { checkOptionNames, nonEmptyList, oneOf } from '../options.js';
import { traitsIn } from '../models/catalog.js';
import { likelihoodColumn, type DistributionOptions } from '../models/view.js';
import type { RunStore } from '../store/store.js';
import { checkOneDay, COMPARISON_OPTIONS, planComparison, type ComparisonOptions } from './comparison.js';
import { readHistory } from './history.js';
import { checkDistributionOptions, DISTRIBUTION_OPTIONS } from './distribution-options.js';
import { checkLevels } from './risk.js';
import { fitRows, forecastRows, publishedRows, type TableRequest, type TableRows } from './rows.js';
import { viewOf } from './view.js';

export type TableName = keyof TableRows;

/** Rows come in order of series, origin and model. They are read from the run as they are asked for. */
export interface Table<Row> extends Iterable<Row> {
  readonly columns: readonly string[];
}

/** `fits`, `params` and `published` take only `models` and `origins`. Given only `strategies`, a table has no rows for models. */
export interface TableFilter extends ComparisonOptions, DistributionOptions {
  readonly origins?: readonly Day[];
  /** For `risk`. Default 0.01 and 0.05. */
  readonly levels?: readonly number[];
}

const RISK_COLUMNS = ['target', 'level', 'var', 'es', 'return', 'violation'];

const COLUMNS: Readonly<Record<TableName, readonly string[]>> = {
  fits: ['nobs', 'status', 'loglik', 'k', 'aic', 'bic', 'backend', 'reason'],
  params: ['name', 'value'],
  forecasts: ['target', 'horizon', 'mean', 'variance'],
  risk: RISK_COLUMNS,
  published: RISK_COLUMNS,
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

const OPTIONS: Readonly<Record<TableName, readonly string[]>> = {
  fits: ['models', 'origins', 'dist'],
  params: ['models', 'origins'],
  forecasts: [...COMPARISON_OPTIONS, 'origins', 'dist', 'weights'],
  risk: [...COMPARISON_OPTIONS, 'origins', 'levels', ...DISTRIBUTION_OPTIONS],
  published: ['models', 'origins'],
};

export function readTable<Name extends TableName>(
  store: RunStore,
  name: Name,
  filter: TableFilter,
): Table<TableRows[Name]> {
  oneOf('table', name, Object.keys(COLUMNS));
  checkOptionNames(filter, OPTIONS.risk);
  const idle = Object.entries(filter).find(([option, value]) => value !== undefined && !OPTIONS[name].includes(option));
  if (idle) throw new InputError(`the table ${name} has no use for the option ${idle[0]}`);
  const ofFits = name === 'fits' || name === 'params';
  const [plan, distributionOptions] = [planComparison(store, filter, 'named'), checkDistributionOptions(store, filter)];
  plan.refuseIdleRealization();
  if (name === 'risk') checkOneDay(plan);
  const levels = name === 'risk' ? checkLevels(filter.levels) : undefined;
  const models = new Set(filter.models ?? store.settings.models);
  const strategy = ofFits ? [...models].find((id) => !store.settings.models.includes(id)) : undefined;
  if (strategy) throw new InputError(`${strategy} is a strategy, which has forecasts and risk but no ${name}`);
  const origins =
    filter.origins === undefined ? undefined : new Set(nonEmptyList('origins', filter.origins).map(String));
  const traits = traitsIn(store.settings);
  const daily = !ofFits || (name === 'fits' && traits.some(({ hasDailyLikelihood }) => hasDailyLikelihood));
  if (origins) checkOrigins(store, origins, !daily);
  const extras = [...new Set(traits.flatMap(({ shown }) => shown?.[name as 'fits' | 'forecasts'] ?? []))];
  // Bad weights are refused before any row is printed.
  if (filter.weights !== undefined) viewOf(store, 0, [new Float64Array(0)], filter.weights);
  const request: TableRequest = {
    store,
    wanted: (origin) => origins?.has(String(origin)) ?? true,
    extras,
    daily,
    likelihood: likelihoodColumn(distributionOptions),
  };

  return {
    // The warning is last, so that no column of an earlier release has moved.
    columns: ['series', 'model', 'origin', ...COLUMNS[name], ...extras, ...(name === 'fits' ? ['warning'] : [])],
    *[Symbol.iterator]() {
      for (const index of store.manifest.series.keys()) {
        const rows =
          name === 'published'
            ? publishedRows(request, index, filter.models)
            : ofFits
              ? fitRows(request, index, name, models)
              : forecastRows(request, readHistory(store, index, distributionOptions), plan, levels);
        yield* rows as Iterable<TableRows[Name]>;
      }
    },
  };
}
