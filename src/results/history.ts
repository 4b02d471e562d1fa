// One series of a stored run, read into the form that the selector takes.
import { labelOf, type Day } from '../data/series.js';
import { aic, bic } from '../fit/status.js';
import type { Forecasts, Panel } from '../select/panel.js';
import { parseId } from '../spaces/arch/ids.js';
import { ERRORS } from '../spaces/arch/parts.js';
import { countOrigins, planRefit } from '../sweep/plan.js';
import type { RunStore } from '../sweep/store/store.js';
import { project } from './projection.js';

export const CRITERION_NAMES: readonly string[] = ['aic', 'bic'];

export interface History extends Panel {
  readonly series: string;
  /** The day so many days after an origin, or null if it is past the data. */
  readonly dayAfter: (origin: number, days: number) => Day | null;
  readonly originAt: (origin: number) => Day;
  /** For each model, how many of its fits failed for each reason. */
  readonly failures: readonly ReadonlyMap<string, number>[];
  readonly forecasts: (horizons: readonly number[]) => Iterable<Forecasts>;
}

export function readHistory(store: RunStore, index: number): History {
  const { settings, manifest } = store;
  const series = store.readSeries(index);
  const origins = countOrigins(settings, series.returns.length);
  const count = settings.models.length;
  const specifications = settings.models.map(parseId);
  const models = settings.models.map((id, model) => ({
    id,
    k: manifest.models[id].k,
    family: specifications[model].family,
  }));
  const columns = (): Float64Array[] => models.map(() => new Float64Array(origins));
  const spread = (target: readonly Float64Array[], values: Float64Array, firstOrigin: number): void => {
    const first = firstOrigin - settings.window + 1;
    for (let row = 0; row < values.length; row++) target[row % count][first + Math.floor(row / count)] = values[row];
  };

  const [means, variances, logliks] = [columns(), columns(), columns()];
  const failures = models.map(() => new Map<string, number>());
  for (let number = 0; number < store.blockCount(index); number++) {
    const block = store.readBlock(index, number);
    spread(means, block.mean, block.firstOrigin);
    spread(variances, block.variance, block.firstOrigin);
    spread(logliks, block.loglik, block.firstOrigin);
    for (let row = block.status.indexOf('failed'); row >= 0; row = block.status.indexOf('failed', row + 1)) {
      const [reasons, reason] = [failures[row % count], block.reason[row] ?? ''];
      if (Math.floor(row / count) % settings.refitEvery === 0) reasons.set(reason, (reasons.get(reason) ?? 0) + 1);
    }
  }

  const parameters = new Map<string, Float64Array[]>();
  const parameter = (name: string): Float64Array[] => {
    let values = parameters.get(name);
    if (values) return values;
    parameters.set(name, (values = columns()));
    for (let number = 0; number < store.blockCount(index); number++) {
      const block = store.readBlock(index, number, [name]);
      for (const stored of block.parameters.values()) spread(values, stored, block.firstOrigin);
    }
    return values;
  };

  const firstRow = settings.window - 1;
  const nextReturns = new Float64Array(origins).map((_, origin) => series.returns[firstRow + origin + 1] ?? NaN);
  const days = nextReturns.map(
    (_, origin) => planRefit(settings, series.returns.length, Math.floor(origin / settings.refitEvery)).length,
  );
  const tomorrow = { horizon: 1, means, variances };
  return {
    series: series.name,
    models,
    nextReturns,
    tomorrow,
    criteria: {
      aic: logliks.map((values, model) => values.map((loglik) => aic(loglik, models[model].k))),
      bic: logliks.map((values, model) => values.map((loglik, origin) => bic(loglik, models[model].k, days[origin]))),
    },
    lawOf: (model, origin) => ERRORS[specifications[model].errors].law((name) => parameter(name)[model][origin]),
    dayAfter: (origin, later) => (origin + later < origins ? labelOf(series, firstRow + origin + later) : null),
    originAt: (origin) => labelOf(series, firstRow + origin),
    failures,
    *forecasts(horizons) {
      if (horizons.includes(1)) yield tomorrow;
      yield* project(
        store,
        index,
        tomorrow,
        horizons.filter((horizon) => horizon > 1),
      );
    },
  };
}

/** One series at a time, so that memory does not grow with their number. */
export const mapHistories = <Result>(store: RunStore, use: (history: History) => Result): Result[] =>
  store.manifest.series.map((_, index) => use(readHistory(store, index)));
