// A stored run as the tables that users export.
import { labelOf, type Day } from '../data/series.js';
import { InputError } from '../errors.js';
import { checkOptionNames, nonEmptyList, oneOf } from '../options.js';
import { traitsIn } from '../models/catalog.js';
import { likelihoodColumn } from '../models/view.js';
import { formOfWeights } from '../models/weight-forms.js';
import type { RunStore } from '../store/store.js';
import { termsOfRule } from './assessment.js';
import { COMPARISON_OPTIONS, planComparison, planOneDay, type ComparisonOptions } from './comparison.js';
import { readHistory } from './history.js';
import { checkDistributionOptions } from './distribution-options.js';
import { checkPathBackend, PATH_BACKEND_OPTIONS, type PathBackendOptions } from './path-backend.js';
import { checkRiskTerms, RISK_OPTIONS, type RiskOptions, type RiskTerms } from './risk-terms.js';
import {
  choiceRows,
  fitRows,
  forecastRows,
  publishedRows,
  riskRows,
  type TableRequest,
  type TableRows,
} from './rows.js';
import { recordRule } from './rule-record.js';
import { withStoredPosition } from './stored-position.js';
import { checkUnits } from './units.js';
import { checkWeights } from './view.js';

export type TableName = keyof TableRows;

/** Rows come in order of series, origin and model. They are read from the run as they are asked for. */
export interface Table<Row> extends Iterable<Row> {
  readonly columns: readonly string[];
}

/** Every table takes `series`. Besides that, `fits`, `params` and `published` take only `models` and `origins`, and `choices` only `origins`. Given only `strategies`, a table has no rows for models. */
export interface TableFilter extends ComparisonOptions, RiskOptions, PathBackendOptions {
  /** Only the series of these names. */
  readonly series?: readonly string[];
  readonly origins?: readonly Day[];
}

const RISK_COLUMNS = ['target', 'level', 'var', 'es', 'return', 'violation'];

const COLUMNS: Readonly<Record<TableName, readonly string[]>> = {
  fits: ['nobs', 'status', 'loglik', 'k', 'aic', 'bic', 'backend', 'reason'],
  params: ['name', 'value'],
  forecasts: ['target', 'horizon', 'mean', 'variance'],
  risk: RISK_COLUMNS,
  published: [...RISK_COLUMNS, 'tail', 'horizon', 'position', 'varAmount', 'esAmount'],
  choices: [...RISK_COLUMNS, 'tail'],
};

const columnsFor = ({ horizon, position, weights }: RiskTerms): string[] => [
  ...(horizon > 1 ? ['horizon', 'varError', 'esError'] : []),
  ...(position !== undefined || formOfWeights(weights) === 'amounts' ? ['varAmount', 'esAmount'] : []),
];

function checkOrigins(store: RunStore, wanted: ReadonlySet<string>, refitsOnly: boolean): void {
  const { window, refitEvery } = store.settings;
  const unmatched = new Set(wanted);
  let span = '';
  store.places.forEach((index) => {
    const series = store.readSeries(index);
    const rows = series.returns.length;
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
  risk: [...COMPARISON_OPTIONS, 'origins', ...RISK_OPTIONS, ...PATH_BACKEND_OPTIONS],
  published: ['models', 'origins'],
  choices: ['origins'],
};

export function readTable<Name extends TableName>(
  whole: RunStore,
  name: Name,
  options: TableFilter,
): Table<TableRows[Name]> {
  oneOf('table', name, Object.keys(COLUMNS));
  checkOptionNames(options, ['series', ...OPTIONS.risk]);
  const { series, ...given } = options;
  const store = series === undefined ? whole : whole.select(series);
  const idle = Object.entries(given).find(([option, value]) => value !== undefined && !OPTIONS[name].includes(option));
  if (idle) throw new InputError(`the table ${name} has no use for the option ${idle[0]}`);
  const filter = name === 'risk' || name === 'forecasts' ? withStoredPosition(store, given) : given;
  const ofFits = name === 'fits' || name === 'params';
  const plan = (name === 'risk' ? planOneDay : planComparison)(store, filter, 'named');
  const distributionOptions = checkDistributionOptions(store.settings, filter);
  plan.refuseIdleRealization();
  const terms =
    name === 'risk'
      ? checkRiskTerms(store.settings, filter)
      : name === 'choices'
        ? { ...termsOfRule(store), horizon: 1 }
        : undefined;
  const models = new Set(filter.models ?? store.settings.models);
  const strategy = ofFits ? [...models].find((id) => !store.settings.models.includes(id)) : undefined;
  if (strategy) throw new InputError(`${strategy} is a strategy, which has forecasts and risk but no ${name}`);
  const origins =
    filter.origins === undefined ? undefined : new Set(nonEmptyList('origins', filter.origins).map(String));
  const traits = traitsIn(store.settings);
  const daily = !ofFits || (name === 'fits' && traits.some(({ hasDailyLikelihood }) => hasDailyLikelihood));
  if (origins) checkOrigins(store, origins, !daily);
  const extras = terms
    ? columnsFor(terms)
    : [...new Set(traits.flatMap(({ shown }) => shown?.[name as 'fits' | 'forecasts'] ?? []))];
  // These are refused before any row is printed.
  if (filter.weights !== undefined) checkWeights(store.readSeries(store.places[0]), store.settings, filter.weights);
  if (filter.position !== undefined || filter.units !== undefined)
    for (const index of store.places) checkUnits(store.readSeries(index), filter);
  const request: TableRequest = {
    store,
    wanted: (origin) => origins?.has(String(origin)) ?? true,
    extras,
    daily,
    likelihood: likelihoodColumn(distributionOptions),
  };
  const openDevice = terms && checkPathBackend(store.settings, terms, filter);
  const rowsOf = (index: number, device: RiskTerms['device']): Iterable<TableRows[TableName]> => {
    if (name === 'published') return publishedRows(request, index, filter.models);
    if (ofFits) return fitRows(request, index, name, models);
    const history = readHistory(store, index, terms ?? distributionOptions);
    if (terms && name === 'choices') return choiceRows(request, history, recordRule(history, terms));
    return terms ? riskRows(request, history, plan, { ...terms, device }) : forecastRows(request, history, plan);
  };

  return {
    // The warning is last, so that no column of an earlier release has moved.
    columns: ['series', 'model', 'origin', ...COLUMNS[name], ...extras, ...(name === 'fits' ? ['warning'] : [])],
    *[Symbol.iterator]() {
      const device = openDevice?.();
      try {
        for (const index of store.places) yield* rowsOf(index, device) as Iterable<TableRows[Name]>;
      } finally {
        device?.close();
      }
    },
  };
}
