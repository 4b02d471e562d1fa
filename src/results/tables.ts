// A stored run as the tables that users export.
import type { BackendName } from '../backends/backend.js';
import { labelOf, type Day } from '../data/series.js';
import { InputError } from '../errors.js';
import { aic, bic, type FitStatus } from '../fit/status.js';
import { checkOptionNames, nonEmptyList, oneOf } from '../options.js';
import { blend, mixtureAt } from '../select/contenders.js';
import { traitsOf } from '../spaces/catalog.js';
import type { LawOptions } from '../spaces/kind.js';
import { holdingsOf } from '../spaces/portfolio/weights.js';
import { planBlock } from '../sweep/plan.js';
import type { RunStore } from '../sweep/store/store.js';
import {
  checkLawOptions,
  checkOneDay,
  FIELD_OPTIONS,
  LAW_OPTIONS,
  planField,
  type FieldOptions,
  type FieldPlan,
} from './field.js';
import { likelihoodColumn, readHistory, type History } from './history.js';
import { checkLevels, riskOf, type Risk } from './risk.js';
import { orNull } from './standings.js';

interface RowKey {
  readonly series: string;
  readonly model: string;
  readonly origin: Day;
}

/** Columns that only the runs of some spaces have. */
type OfSome<Name extends string> = Readonly<Partial<Record<Name, number | null>>>;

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
  } & OfSome<'estimation_loglik' | 'shape' | 'kappa' | 'fic_mse' | 'fic_mae'>;
  readonly params: RowKey & { readonly name: string; readonly value: number };
  readonly forecasts: RowKey & {
    readonly target: Day | null;
    readonly horizon: number;
    readonly mean: number | null;
    readonly variance: number | null;
  } & OfSome<'forecast'>;
  readonly risk: RowKey &
    Risk & { readonly target: Day | null; readonly return: number | null; readonly violation: 0 | 1 | null };
}

export type TableName = keyof TableRows;

/** Rows come in order of series, origin and model. They are read from the run as they are asked for. */
export interface Table<Row> extends Iterable<Row> {
  readonly columns: readonly string[];
}

/** `fits` and `params` take only `models` and `origins`. Given only `strategies`, a table has no rows for models. */
export interface TableFilter extends FieldOptions, LawOptions {
  readonly origins?: readonly Day[];
  /** For `risk`. Default 0.01 and 0.05. */
  readonly levels?: readonly number[];
}

const COLUMNS: Readonly<Record<TableName, readonly string[]>> = {
  fits: ['nobs', 'status', 'loglik', 'k', 'aic', 'bic', 'backend', 'reason'],
  params: ['name', 'value'],
  forecasts: ['target', 'horizon', 'mean', 'variance'],
  risk: ['target', 'level', 'var', 'es', 'return', 'violation'],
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

/** What the tables of one call have in common. */
interface Request {
  readonly store: RunStore;
  readonly wanted: (origin: Day) => boolean;
  /** The stored values that some of the run's models add to the table. */
  readonly extras: readonly string[];
  /** Whether it has rows between refits too, and the stored likelihood that it shows. */
  readonly daily: boolean;
  readonly likelihood: string;
}

const valuesOf = (names: readonly string[], valueOf: (name: string) => number): Record<string, number | null> =>
  Object.fromEntries(names.map((name) => [name, orNull(valueOf(name))]));

function* fitRows(
  { store, wanted, extras, daily, likelihood }: Request,
  index: number,
  name: 'fits' | 'params',
  models: ReadonlySet<string>,
): Generator<TableRows[typeof name]> {
  const { settings, manifest } = store;
  const series = store.readSeries(index);
  const dropped = settings.models.map((id) => traitsOf(id).droppedDays);
  for (let number = 0; number < store.blockCount(index); number++) {
    const fits = planBlock(settings, series.returns.length, number)
      .flatMap(({ origin, origins, length }) =>
        Array.from({ length: daily ? origins : 1 }, (_, day) => ({ origin: origin + day, length: length + day })),
      )
      .filter(({ origin }) => wanted(labelOf(series, origin)));
    if (fits.length === 0) continue;
    const block = store.readBlock(index, number, name === 'params' ? store.parameterNames : [...extras, likelihood]);
    const listedOf = name === 'params' ? store.readListed(index, number) : undefined;
    for (const { origin, length } of fits) {
      for (const [position, model] of settings.models.entries()) {
        if (!models.has(model)) continue;
        const row = (origin - block.firstOrigin) * settings.models.length + position;
        const key = { series: series.name, model, origin: labelOf(series, origin) };
        const [{ k, parameters }, status, nobs] = [
          manifest.models[model],
          block.status[row],
          length - dropped[position],
        ];
        const stored = (column: string): number => block.parameters.get(column)?.[row] ?? NaN;
        if (!listedOf) {
          const loglik = stored(likelihood);
          const criteria = {
            loglik: orNull(loglik),
            k,
            aic: orNull(aic(loglik, k)),
            bic: orNull(bic(loglik, k, nobs)),
          };
          yield {
            ...key,
            nobs,
            status,
            ...criteria,
            backend: store.backendOf(model, block),
            reason: block.reason[row],
            ...valuesOf(extras, stored),
          };
        } else if (status !== 'failed') {
          for (const parameter of parameters) yield { ...key, name: parameter, value: stored(parameter) };
          for (const [parameter, value] of listedOf(model, origin)) yield { ...key, name: parameter, value };
        }
      }
    }
  }
}

/** @param levels absent for the table of forecasts */
function* forecastRows(
  { wanted, extras }: Request,
  history: History,
  { assemble, horizon }: FieldPlan,
  levels: number[] | undefined,
): Generator<TableRows['forecasts' | 'risk']> {
  const { contenders } = assemble(history);
  for (const [at, outcome] of history.nextReturns.entries()) {
    const [origin, target] = [history.originAt(at), history.dayAfter(at, horizon)];
    for (const contender of wanted(origin) ? contenders : []) {
      const key = { series: history.series, model: contender.id, origin, target };
      if (!levels) {
        const more = valuesOf(extras, (name) =>
          blend(contender.allocation(at), (model) => history.stored(name)[model][at]),
        );
        yield {
          ...key,
          horizon,
          mean: orNull(contender.means[at]),
          variance: orNull(contender.variances[at]),
          ...more,
        };
        continue;
      }
      const mixture = mixtureAt(history, contender, at);
      for (const risk of levels.map((level) => riskOf(mixture, level))) {
        const violation = risk.var === null || target === null ? null : outcome < risk.var ? 1 : 0;
        yield { ...key, ...risk, return: orNull(outcome), violation };
      }
    }
  }
}

const OPTIONS: Readonly<Record<TableName, readonly string[]>> = {
  fits: ['models', 'origins', 'dist'],
  params: ['models', 'origins'],
  forecasts: [...FIELD_OPTIONS, 'origins', 'dist', 'weights'],
  risk: [...FIELD_OPTIONS, 'origins', 'levels', ...LAW_OPTIONS],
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
  const [plan, lawOptions] = [planField(store, filter, 'named'), checkLawOptions(store, filter)];
  plan.refuseIdleRealization();
  if (name === 'risk') checkOneDay(plan);
  const levels = name === 'risk' ? checkLevels(filter.levels) : undefined;
  const models = new Set(filter.models ?? store.settings.models);
  const strategy = ofFits ? [...models].find((id) => !store.settings.models.includes(id)) : undefined;
  if (strategy) throw new InputError(`${strategy} is a strategy, which has forecasts and risk but no ${name}`);
  const origins =
    filter.origins === undefined ? undefined : new Set(nonEmptyList('origins', filter.origins).map(String));
  const daily = !ofFits || (name === 'fits' && store.settings.assets !== undefined);
  if (origins) checkOrigins(store, origins, !daily);
  const extras = [
    ...new Set(store.settings.models.flatMap((id) => traitsOf(id).shown?.[name as 'fits' | 'forecasts'] ?? [])),
  ];
  // Bad weights are refused before any row is printed.
  if (filter.weights !== undefined)
    holdingsOf(
      filter.weights,
      store.settings.assets ?? [],
      labelOf(store.readSeries(0), store.manifest.series[0].rows - 1),
    );
  const request: Request = {
    store,
    wanted: (origin) => origins?.has(String(origin)) ?? true,
    extras,
    daily,
    likelihood: likelihoodColumn(lawOptions),
  };

  return {
    columns: ['series', 'model', 'origin', ...COLUMNS[name], ...extras],
    *[Symbol.iterator]() {
      for (const index of store.manifest.series.keys()) {
        const rows = ofFits
          ? fitRows(request, index, name, models)
          : forecastRows(request, readHistory(store, index, lawOptions), plan, levels);
        yield* rows as Iterable<TableRows[Name]>;
      }
    },
  };
}
