// A stored run as the tables that users export.
import type { BackendName } from '../backends/backend.js';
import { labelOf, type Day } from '../data/series.js';
import { InputError } from '../errors.js';
import { aic, bic, type FitStatus } from '../fit/status.js';
import { checkOptionNames, nonEmptyList, oneOf } from '../options.js';
import { mixtureAt } from '../select/contenders.js';
import type { Block } from '../sweep/block.js';
import { planBlock } from '../sweep/plan.js';
import type { RunStore } from '../sweep/store/store.js';
import { checkOneDay, FIELD_OPTIONS, planField, type FieldOptions, type FieldPlan } from './field.js';
import { readHistory } from './history.js';
import { checkLevels, riskOf, type Risk } from './risk.js';
import { orNull } from './standings.js';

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
  readonly risk: RowKey &
    Risk & { readonly target: Day | null; readonly return: number | null; readonly violation: 0 | 1 | null };
}

export type TableName = keyof TableRows;

/** Rows come in order of series, origin and model. They are read from the run as they are asked for. */
export interface Table<Row> extends Iterable<Row> {
  readonly columns: readonly string[];
}

/** `fits` and `params` take only `models` and `origins`. Given only `strategies`, a table has no rows for models. */
export interface TableFilter extends FieldOptions {
  readonly origins?: readonly Day[];
  /** For `risk`. Default 0.01 and 0.05. */
  readonly levels?: readonly number[];
}

type Wanted = (origin: Day) => boolean;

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

function* fitRows(
  store: RunStore,
  index: number,
  name: 'fits' | 'params',
  models: ReadonlySet<string>,
  wanted: Wanted,
): Generator<TableRows[typeof name]> {
  const { settings, manifest } = store;
  const series = store.readSeries(index);
  for (let number = 0; number < store.blockCount(index); number++) {
    let block: Block | undefined;
    for (const { origin: day, length: nobs } of planBlock(settings, series.returns.length, number)) {
      const origin = labelOf(series, day);
      if (!wanted(origin)) continue;
      block ??= store.readBlock(index, number, name === 'params' ? store.parameterNames : []);
      for (const [position, model] of settings.models.entries()) {
        if (!models.has(model)) continue;
        const row = (day - block.firstOrigin) * settings.models.length + position;
        const key = { series: series.name, model, origin };
        const [{ k, parameters }, status, loglik] = [manifest.models[model], block.status[row], block.loglik[row]];
        if (name === 'fits') {
          const criteria = {
            loglik: orNull(loglik),
            k,
            aic: orNull(aic(loglik, k)),
            bic: orNull(bic(loglik, k, nobs)),
          };
          yield { ...key, nobs, status, ...criteria, backend: block.backend, reason: block.reason[row] };
        } else if (status !== 'failed') {
          for (const parameter of parameters)
            yield { ...key, name: parameter, value: block.parameters.get(parameter)?.[row] ?? NaN };
        }
      }
    }
  }
}

/** @param levels absent for the table of forecasts */
function* forecastRows(
  store: RunStore,
  index: number,
  { assemble, horizon }: FieldPlan,
  levels: number[] | undefined,
  wanted: Wanted,
): Generator<TableRows['forecasts' | 'risk']> {
  const history = readHistory(store, index);
  const { contenders } = assemble(history);
  for (const [at, outcome] of history.nextReturns.entries()) {
    const [origin, target] = [history.originAt(at), history.dayAfter(at, horizon)];
    for (const contender of wanted(origin) ? contenders : []) {
      const key = { series: history.series, model: contender.id, origin, target };
      if (!levels) {
        yield { ...key, horizon, mean: orNull(contender.means[at]), variance: orNull(contender.variances[at]) };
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

export function readTable<Name extends TableName>(
  store: RunStore,
  name: Name,
  filter: TableFilter,
): Table<TableRows[Name]> {
  oneOf('table', name, Object.keys(COLUMNS));
  checkOptionNames(filter, [...FIELD_OPTIONS, 'origins', 'levels']);
  const ofFits = name === 'fits' || name === 'params';
  const idle = (
    ofFits
      ? (['strategies', 'horizon', 'realized', 'levels'] as const)
      : name === 'forecasts'
        ? (['levels'] as const)
        : []
  ).find((option) => filter[option] !== undefined);
  if (idle) throw new InputError(`the table ${name} has no use for the option ${idle}`);
  const plan = planField(store, filter, 'named');
  if (name === 'risk') checkOneDay(plan);
  const levels = name === 'risk' ? checkLevels(filter.levels) : undefined;
  const models = new Set(filter.models ?? store.settings.models);
  const strategy = ofFits ? [...models].find((id) => !store.settings.models.includes(id)) : undefined;
  if (strategy) throw new InputError(`${strategy} is a strategy, which has forecasts and risk but no ${name}`);
  const origins =
    filter.origins === undefined ? undefined : new Set(nonEmptyList('origins', filter.origins).map(String));
  if (origins) checkOrigins(store, origins, ofFits);
  const wanted: Wanted = (origin) => origins?.has(String(origin)) ?? true;

  return {
    columns: ['series', 'model', 'origin', ...COLUMNS[name]],
    *[Symbol.iterator]() {
      for (const index of store.manifest.series.keys()) {
        const rows = ofFits
          ? fitRows(store, index, name, models, wanted)
          : forecastRows(store, index, plan, levels, wanted);
        yield* rows as Iterable<TableRows[Name]>;
      }
    },
  };
}
