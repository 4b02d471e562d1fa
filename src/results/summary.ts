// What a sweep ends with: how the fits went, the leader, and the models in order of one-step QLIKE.
import type { Day, Skipped } from '../data/series.js';
import { countRefits } from '../store/plan.js';
import type { RunStore } from '../store/store.js';
import { mapHistories } from './history.js';
import { defaultRanking, leaderOf, type Leader } from './leader.js';
import { orNull } from './loss-ranking.js';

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
  /** The days that `rank` scores. */
  readonly scoredDays: number;
  /** Among the models and the usual strategies. Null if every fit failed at the last origin. */
  readonly leader: Leader | null;
  /** Best first. */
  readonly models: readonly ModelSummary[];
}

export interface Summary {
  readonly fits: number;
  readonly failed: number;
  /** The number of failed fits for each reason. */
  readonly reasons: Record<string, number>;
  /** Forecasts between refits that were unusable, though their fit was sound. */
  readonly withheld: number;
  /** The series that were left out. */
  readonly skipped: readonly Skipped[];
  readonly series: readonly SeriesSummary[];
}

export function summarize(store: RunStore): Summary {
  const { settings, manifest } = store;
  const reasons: Record<string, number> = {};
  let withheld = 0;
  const series = mapHistories(store, (history): SeriesSummary => {
    withheld += history.withheld;
    const failed = new Map<string, number>();
    history.failures.forEach((counts, model) => {
      for (const [reason, count] of counts) reasons[reason] = (reasons[reason] ?? 0) + count;
      failed.set(
        settings.models[model],
        [...counts.values()].reduce((total, count) => total + count, 0),
      );
    });
    const lossRanking = defaultRanking(store, history);
    const origins = history.nextReturns.length;
    const models = [
      ...lossRanking.ranked,
      ...lossRanking.unranked.map(({ forecaster }) => ({ forecaster, value: null })),
    ]
      .filter(({ forecaster }) => forecaster.kind === 'model')
      .map(({ forecaster: { id, variances }, value }) => ({
        model: id,
        qlike: value,
        failed: failed.get(id) ?? 0,
        volatility: orNull(Math.sqrt(variances[origins - 1])),
      }));
    const [firstOrigin, lastOrigin] = [history.originAt(0), history.originAt(origins - 1)];
    return {
      series: history.series,
      origins,
      firstOrigin,
      lastOrigin,
      scoredDays: lossRanking.origins.length,
      leader: leaderOf(history, lossRanking),
      models,
    };
  });
  const refits = manifest.series.reduce((total, { rows }) => total + countRefits(settings, rows), 0);
  const failed = Object.values(reasons).reduce((total, count) => total + count, 0);
  return { fits: refits * settings.models.length, failed, reasons, withheld, skipped: manifest.skipped, series };
}
