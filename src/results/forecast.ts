// The library's `forecast`: what each model and strategy says from the last origin.
import type { Day } from '../data/series.js';
import { QLIKE } from '../evaluate/losses.js';
import type { PluginOptions } from '../models/plugins.js';
import { checkOptionNames } from '../options.js';
import { mixtureAt, usageOf } from '../select/forecasters.js';
import type { AssetRisk, DistributionOptions } from '../models/view.js';
import { checkOneDay, COMPARISON_OPTIONS, planComparison, type ComparisonOptions } from './comparison.js';
import { mapHistories } from './history.js';
import { checkDistributionOptions, DISTRIBUTION_OPTIONS } from './distribution-options.js';
import type { Multistep } from '../models/projection.js';
import { checkLevels, riskOf, type Risk } from './risk.js';
import { storeOf, type Run } from './run.js';
import { leaderAt, orNull, rankByLoss } from './loss-ranking.js';
import { coverageOf, testedDaysIn, type Coverage } from './transforms.js';

export interface ForecastOptions extends ComparisonOptions, DistributionOptions, PluginOptions {
  /** Tail probabilities, at horizon 1 only. Default 0.01 and 0.05. */
  readonly levels?: readonly number[];
}

/** Its numbers are null if it has no forecast, because a fit failed or a strategy has too little history. */
export interface Prediction {
  readonly model: string;
  readonly kind: 'model' | 'strategy';
  /** How its earlier forecasts did at this horizon, or null if it is not ranked. */
  readonly qlike: number | null;
  /** For one day, averaged over the horizon. */
  readonly mean: number | null;
  readonly variance: number | null;
  readonly volatility: number | null;
  readonly risk: readonly Risk[];
  /** How its VaR has held so far, at each of those levels. */
  readonly backtest: readonly Coverage[];
  /** For a model whose last fit has one. */
  readonly warning?: string;
  /** For a strategy, the models that it uses now. */
  readonly weights?: Record<string, number>;
}

export interface SeriesForecast {
  readonly series: string;
  readonly origin: Day;
  /** The first of the forecasts that is not empty. */
  readonly leader: string | null;
  /** In order of QLIKE. */
  readonly forecasts: readonly Prediction[];
  /** In a multivariate run, from the leader. */
  readonly portfolio?: AssetRisk & { readonly model: string };
}

export interface Forecast {
  readonly horizon: number;
  readonly multistep: Multistep;
  readonly levels: readonly number[];
  readonly series: readonly SeriesForecast[];
}

/** The forecasts from a run's last origin. Nothing is fitted again. */
export function forecast(run: Run | string, options: ForecastOptions = {}): Forecast {
  checkOptionNames(options, ['plugins', ...COMPARISON_OPTIONS, 'levels', ...DISTRIBUTION_OPTIONS]);
  const store = storeOf(run, options);
  const plan = planComparison(store, options);
  if (options.levels !== undefined || options.jumpRisk !== undefined) checkOneDay(plan);
  const levels = plan.horizon === 1 ? checkLevels(options.levels) : [];
  const series = mapHistories(
    store,
    (history): SeriesForecast => {
      const last = history.nextReturns.length - 1;
      const lossRanking = rankByLoss(plan.assemble(history), QLIKE);
      const { ranked, unranked } = lossRanking;
      const testedDaysOf = testedDaysIn(history);
      const forecasts = [...ranked, ...unranked.map(({ forecaster }) => ({ forecaster, value: null }))].map(
        ({ forecaster, value }): Prediction => {
          const { id, kind, means, variances } = forecaster;
          const tested = levels.length > 0 ? testedDaysOf(forecaster) : undefined;
          const warning = history.lastWarnings[store.settings.models.indexOf(id)];
          return {
            model: id,
            kind,
            qlike: value,
            mean: orNull(means[last]),
            variance: orNull(variances[last]),
            volatility: orNull(Math.sqrt(variances[last])),
            risk: levels.map((level) => riskOf(mixtureAt(history, forecaster, last), level)),
            backtest: tested ? levels.map((level) => coverageOf(tested, level)) : [],
            ...(warning && { warning }),
            ...(kind === 'strategy' && { weights: usageOf(history, forecaster, Int32Array.of(last)).models }),
          };
        },
      );
      const leader = leaderAt(lossRanking, last);
      const assetRisk = leader && history.view.assetRisk?.(leader.allocation(last));
      return {
        series: history.series,
        origin: history.originAt(last),
        leader: leader?.id ?? null,
        forecasts,
        ...(assetRisk && { portfolio: { model: leader.id, ...assetRisk } }),
      };
    },
    checkDistributionOptions(store, options),
  );
  return { horizon: plan.horizon, multistep: plan.multistep, levels, series };
}
