// The rows of a run's tables.
import type { BackendName } from '../backends/backend.js';
import { labelOf, type Day } from '../data/series.js';
import { aic, bic, type FitStatus } from '../fit/status.js';
import { blend } from '../select/forecasters.js';
import { traitsIn } from '../models/catalog.js';
import { planBlock } from '../store/plan.js';
import type { RunStore } from '../store/store.js';
import type { ComparisonPlan } from './comparison.js';
import type { History } from './history.js';
import type { RuleRecord } from './rule-record.js';
import { Predictive } from './predictive.js';
import { outcomeOf } from './publication.js';
import type { Risk } from './risk.js';
import type { RiskTerms, Tail } from './risk-terms.js';
import { orNull } from './loss-ranking.js';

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
    readonly warning: string | null;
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
  /** What `sweep`, `risk` and `update` printed, in that order, and what became of it. */
  readonly published: TableRows['choices'] & { readonly horizon: number; readonly position: number | null };
  /** What the rule of a run that `risk` made chose at each origin, and its one-day VaR. */
  readonly choices: TableRows['risk'] & { readonly tail: Tail };
}

/** What the tables of one call have in common. */
export interface TableRequest {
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

export function* fitRows(
  { store, wanted, extras, daily, likelihood }: TableRequest,
  index: number,
  name: 'fits' | 'params',
  models: ReadonlySet<string>,
): Generator<TableRows[typeof name]> {
  const { settings, manifest } = store;
  const series = store.readSeries(index);
  const dropped = traitsIn(settings).map(({ droppedDays }) => droppedDays);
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
            backend: block.backends[position],
            reason: block.reason[row],
            ...valuesOf(extras, stored),
            warning: block.warning[row],
          };
        } else if (status !== 'failed') {
          for (const parameter of parameters) yield { ...key, name: parameter, value: stored(parameter) };
          for (const [parameter, value] of listedOf(model, origin)) yield { ...key, name: parameter, value };
        }
      }
    }
  }
}

export function* forecastRows(
  { wanted, extras }: TableRequest,
  history: History,
  { assemble, horizon }: ComparisonPlan,
): Generator<TableRows['forecasts']> {
  const { forecasters } = assemble(history);
  for (const at of history.nextReturns.keys()) {
    const [origin, target] = [history.originAt(at), history.dayAfter(at, horizon)];
    for (const { id, means, variances, allocation } of wanted(origin) ? forecasters : []) {
      const more = valuesOf(extras, (name) => blend(allocation(at), (model) => history.stored(name)[model][at]));
      yield {
        series: history.series,
        model: id,
        origin,
        target,
        horizon,
        mean: orNull(means[at]),
        variance: orNull(variances[at]),
        ...more,
      };
    }
  }
}

const outcomeCells = (outcome: number, { var: quantile }: Risk): Pick<TableRows['risk'], 'return' | 'violation'> => ({
  return: orNull(outcome),
  violation: quantile === null || Number.isNaN(outcome) ? null : outcome < quantile ? 1 : 0,
});

export function* riskRows(
  { wanted }: TableRequest,
  history: History,
  { assemble }: ComparisonPlan,
  terms: RiskTerms,
): Generator<TableRows['risk']> {
  const [{ forecasters }, predictive] = [assemble(history), new Predictive(history, terms)];
  for (const [at, outcome] of predictive.outcomes.entries()) {
    const [origin, target] = [history.originAt(at), history.dayAfter(at, terms.horizon)];
    for (const forecaster of wanted(origin) ? forecasters : [])
      for (const risk of predictive.riskAt(forecaster, at))
        yield { series: history.series, model: forecaster.id, origin, target, ...risk, ...outcomeCells(outcome, risk) };
  }
}

export function* choiceRows(
  { wanted }: TableRequest,
  history: History,
  record: RuleRecord,
): Generator<TableRows['choices']> {
  for (const [at, choice] of record.choices.entries()) {
    const [origin, target] = [history.originAt(at), history.dayAfter(at, 1)];
    if (choice < 0 || !wanted(origin)) continue;
    const { model, tail } = record.candidates[choice];
    const key = { series: history.series, model: history.models[model].id, origin, target };
    for (const risk of record.risk[at])
      yield { ...key, ...risk, ...outcomeCells(record.horizons[0].outcomes[at], risk), tail };
  }
}

export function* publishedRows(
  { store, wanted }: TableRequest,
  index: number,
  models: readonly string[] | undefined,
): Generator<TableRows['published']> {
  const series = store.readSeries(index);
  const days = Array.from(series.returns, (_, row) => labelOf(series, row));
  for (const publication of store.readPublished(index)) {
    const { origin, model, tail = 'model' } = publication;
    if (model === null || !wanted(origin) || (models && !models.includes(model))) continue;
    const row = days.findLastIndex((day) => day <= origin);
    for (const { horizon = 1, varAmount = null, esAmount = null, ...risk } of publication.risk) {
      const cells = outcomeCells(outcomeOf(publication, series, store.settings, row, horizon), risk);
      yield {
        series: series.name,
        model,
        origin,
        target: days[row + horizon] ?? null,
        ...risk,
        ...cells,
        tail: tail as Tail,
        horizon,
        position: publication.position ?? null,
        varAmount,
        esAmount,
      };
    }
  }
}
