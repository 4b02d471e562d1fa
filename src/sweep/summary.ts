// What a sweep ends with: how the fits went, and the models in order of one-step QLIKE.
import { countOrigins, countRefits } from './plan.js';
import { labelOf, type RunStore } from './store/store.js';
import type { Day } from './tables.js';

export interface ModelSummary {
  readonly model: string;
  /** The mean of `ln h + r²/h` over the scored days, or null if the model is not ranked. Smaller is better. */
  readonly qlike: number | null;
  readonly failed: number;
  /** The standard deviation forecast for the day after the last, or null if that fit failed. */
  readonly volatility: number | null;
}

export interface SeriesSummary {
  readonly series: string;
  readonly origins: number;
  readonly firstOrigin: Day;
  readonly lastOrigin: Day;
  /** The days on which every ranked model has a forecast. */
  readonly scoredDays: number;
  /** Best first. */
  readonly models: readonly ModelSummary[];
}

export interface Summary {
  readonly fits: number;
  readonly failed: number;
  /** The number of failed fits for each reason. */
  readonly reasons: Record<string, number>;
  readonly series: readonly SeriesSummary[];
}

/** Models are compared on the same days. One with fewer forecasts than this share of the most is left out. */
const LEAST_COVERAGE = 0.9;

function summarizeSeries(store: RunStore, index: number, reasons: Record<string, number>): SeriesSummary {
  const { settings, manifest } = store;
  const series = store.readSeries(index);
  const count = settings.models.length;
  const origins = countOrigins(settings, series.returns.length);
  const variances = new Float64Array(origins * count);
  const [failed, covered] = [new Int32Array(count), new Int32Array(count)];
  for (let number = 0; number < store.blockCount(index); number++) {
    const block = store.readBlock(index, number);
    variances.set(block.variance, (block.firstOrigin - settings.window + 1) * count);
    block.status.forEach((status, row) => {
      if (block.variance[row] > 0) covered[row % count]++;
      if (status !== 'failed' || Math.floor(row / count) % settings.refitEvery !== 0) return;
      failed[row % count]++;
      const reason = block.reason[row] ?? '';
      reasons[reason] = (reasons[reason] ?? 0) + 1;
    });
  }

  const ranked = [...covered.keys()].filter((model) => covered[model] >= LEAST_COVERAGE * Math.max(1, ...covered));
  const losses = new Float64Array(count);
  let scoredDays = 0;
  for (let origin = 0; origin < origins - 1 && ranked.length > 0; origin++) {
    const forecasts = variances.subarray(origin * count);
    if (!ranked.every((model) => forecasts[model] > 0)) continue;
    const realized = series.returns[settings.window + origin] ** 2;
    for (const model of ranked) losses[model] += Math.log(forecasts[model]) + realized / forecasts[model];
    scoredDays++;
  }

  const models = settings.models.map((model, at): ModelSummary => {
    const qlike = losses[at] / scoredDays;
    const volatility = Math.sqrt(variances[(origins - 1) * count + at]) || null;
    return {
      model,
      qlike: ranked.includes(at) && Number.isFinite(qlike) ? qlike : null,
      failed: failed[at],
      volatility,
    };
  });
  models.sort(
    (left, right) =>
      (left.qlike ?? Number.MAX_VALUE) - (right.qlike ?? Number.MAX_VALUE) ||
      manifest.models[left.model].k - manifest.models[right.model].k ||
      (left.model < right.model ? -1 : 1),
  );
  const [firstOrigin, lastOrigin] = [labelOf(series, settings.window - 1), labelOf(series, series.returns.length - 1)];
  return { series: series.name, origins, firstOrigin, lastOrigin, scoredDays, models };
}

export function summarize(store: RunStore): Summary {
  const { settings, manifest } = store;
  const reasons: Record<string, number> = {};
  const series = manifest.series.map((_, index) => summarizeSeries(store, index, reasons));
  const refits = manifest.series.reduce((total, { rows }) => total + countRefits(settings, rows), 0);
  const failed = Object.values(reasons).reduce((total, count) => total + count, 0);
  return { fits: refits * settings.models.length, failed, reasons, series };
}
