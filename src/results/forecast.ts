// The library's `forecast`: what each model and strategy says from the last origin.
import type { Day } from '../data/series.js';
import { QLIKE } from '../evaluate/losses.js';
import { traitsIn } from '../models/catalog.js';
import type { Multistep } from '../models/projection.js';
import type { AssetRisk } from '../models/view.js';
import { checkOptionNames } from '../options.js';
import { usageOf, type Forecaster } from '../select/forecasters.js';
import { mean } from '../statistics/sums.js';
import type { RunStore } from '../store/store.js';
import { alternativesAmong, withAlternative } from './alternatives.js';
import { assetSharesOf, type AssetShares } from './asset-shares.js';
import {
  COMPARISON_OPTIONS,
  planComparison,
  planOneDay,
  type ComparisonOptions,
  type ComparisonPlan,
} from './comparison.js';
import { daysAheadIn, type DayAhead } from './days-ahead.js';
import { mapWithEndings, type Ending } from './ended.js';
import type { History } from './history.js';
import { leaderAt, orNull, rankByLoss } from './loss-ranking.js';
import { Predictive } from './predictive.js';
import type { Risk } from './risk.js';
import { coverageOf, recordRisk, type Coverage } from './risk-record.js';
import {
  checkRiskTerms,
  findTailFault,
  RISK_OPTIONS,
  type RiskOptions,
  type RiskTerms,
  type Tail,
} from './risk-terms.js';
import { OPEN_OPTIONS, storeOf, type OpenOptions, type Run } from './run.js';
import { withStoredPosition } from './stored-position.js';
import { describeScale, type Scale } from './units.js';

export interface ForecastOptions extends ComparisonOptions, RiskOptions, OpenOptions {}

/** Its numbers are null if it has no forecast, because a fit failed or a strategy has too little history. */
export interface Prediction {
  readonly model: string;
  readonly kind: 'model' | 'strategy';
  /** How its earlier forecasts did at this horizon, or a portfolio's over one day. Null if it is not ranked. */
  readonly qlike: number | null;
  /** For one day, averaged over the horizon. */
  readonly mean: number | null;
  readonly variance: number | null;
  readonly volatility: number | null;
  /** That volatility, for a year of such days. */
  readonly annualVolatility: number | null;
  /** Of the sum of the horizon's returns. */
  readonly risk: readonly Risk[];
  /** How its one-day VaR has held so far, at each of those levels. */
  readonly backtest: readonly Coverage[];
  /** Past one day: each day's own forecast. */
  readonly daily?: readonly DayAhead[];
  /** For a model whose last fit has one. */
  readonly warning?: string;
  /** For a strategy, the models that it uses now. */
  readonly weights?: Record<string, number>;
}

export interface SeriesForecast extends Scale, Ending {
  readonly series: string;
  readonly origin: Day;
  /** The first of the forecasts that is not empty. */
  readonly leader: string | null;
  /** In order of QLIKE. */
  readonly forecasts: readonly Prediction[];
  /** In a multivariate run, from the leader. Its matrices are tomorrow's. */
  readonly portfolio?: AssetRisk & { readonly model: string; readonly tailShares: readonly AssetShares[] };
}

export interface Forecast {
  readonly horizon: number;
  readonly multistep: Multistep;
  readonly levels: readonly number[];
  readonly tail: Tail;
  readonly series: readonly SeriesForecast[];
}

/** How each one-day VaR has held. A level that the window's residuals do not reach has no record. */
function backtestsOf(predictive: Predictive, forecasters: readonly Forecaster[]): Coverage[][] {
  const { settings } = predictive.history;
  const oneDay = predictive.with({ horizon: 1 });
  const records = recordRisk(oneDay, forecasters);
  const alternativeAt = alternativesAmong(oneDay, forecasters, records);
  const isReached = (level: number): boolean =>
    predictive.terms.horizon === 1 ||
    settings.models.every((_, model) => !findTailFault(settings, model, oneDay.terms.tail, [level]));
  const reached = oneDay.terms.levels.filter(isReached);
  return records.map((record) =>
    oneDay.terms.levels.map((level) =>
      reached.includes(level)
        ? withAlternative(coverageOf(record, level), alternativeAt)
        : { level, days: 0, violationRate: null, passes: null },
    ),
  );
}

/** @param ranking that which orders the forecasts @param oneDay that of their VaRs */
function forecastSeries(
  history: History,
  terms: RiskTerms,
  ranking: ComparisonPlan,
  oneDay: ComparisonPlan,
): SeriesForecast {
  const last = history.nextReturns.length - 1;
  const lossRanking = rankByLoss(ranking.assemble(history), QLIKE);
  const entries = [
    ...lossRanking.ranked,
    ...lossRanking.unranked.map(({ forecaster }) => ({ forecaster, value: null })),
  ];
  const ofOneDay = ranking === oneDay ? [] : oneDay.assemble(history).forecasters;
  const forRisk = entries.map(({ forecaster }) => ofOneDay.find(({ id }) => id === forecaster.id) ?? forecaster);
  const predictive = new Predictive(history, terms);
  const [backtests, daysAhead, scale] = [
    backtestsOf(predictive, forRisk),
    daysAheadIn(predictive),
    describeScale(history, terms),
  ];
  const forecasts = entries.map(({ forecaster, value }, at): Prediction => {
    const { id, kind, means, variances } = forecaster;
    const daily = terms.horizon > 1 ? daysAhead(forecaster) : undefined;
    const variance = daily && ranking.horizon === 1 ? mean(daily.map((day) => day.variance ?? NaN)) : variances[last];
    const warning = history.lastWarnings[history.settings.models.indexOf(id)];
    return {
      model: id,
      kind,
      qlike: value,
      mean: orNull(means[last]),
      variance: orNull(variance),
      volatility: orNull(Math.sqrt(variance)),
      annualVolatility: orNull(Math.sqrt(variance * scale.daysPerYear)),
      risk: predictive.riskAt(forRisk[at], last),
      backtest: backtests[at],
      ...(daily && { daily }),
      ...(warning && { warning }),
      ...(kind === 'strategy' && { weights: usageOf(history, forecaster, Int32Array.of(last)).models }),
    };
  });
  const leader = leaderAt(lossRanking, last);
  const assetRisk = leader && history.view.assetRisk?.(leader.allocation(last));
  const risk = forecasts.find(({ model }) => model === leader?.id)?.risk ?? [];
  return {
    series: history.series,
    origin: history.originAt(last),
    ...scale,
    leader: leader?.id ?? null,
    forecasts,
    ...(assetRisk && {
      portfolio: { model: leader.id, ...assetRisk, tailShares: assetSharesOf(predictive, leader, risk) },
    }),
  };
}

/** Checks the options, and gives what forecasts one series. */
export function planForecast(
  store: RunStore,
  options: ForecastOptions,
): { terms: RiskTerms; of: (history: History) => SeriesForecast } {
  const hasHistoryAhead = traitsIn(store.settings).every(({ aheadFrom }) => aheadFrom !== 'last origin');
  const ranking = (hasHistoryAhead ? planComparison : planOneDay)(store, options);
  const oneDay =
    ranking.horizon === 1
      ? ranking
      : planOneDay(store, { ...options, realized: options.realized === 'rv' ? 'rv' : undefined });
  const terms = checkRiskTerms(store.settings, withStoredPosition(store, options));
  return { terms, of: (history) => forecastSeries(history, terms, ranking, oneDay) };
}

/** The forecasts from a run's last origin. Nothing is fitted again. */
export function forecast(run: Run | string, options: ForecastOptions = {}): Forecast {
  checkOptionNames(options, [...OPEN_OPTIONS, ...COMPARISON_OPTIONS, ...RISK_OPTIONS]);
  const store = storeOf(run, options);
  const { terms, of } = planForecast(store, options);
  const { horizon, multistep, levels, tail } = terms;
  return { horizon, multistep, levels, tail, series: mapWithEndings(store, of, terms) };
}
