// Everything that the page says, gathered one series at a time.
import { benchmarksAmong } from '../models/benchmarks.js';
import type { ComparisonOptions } from '../results/comparison.js';
import { planForecast, type Prediction, type SeriesForecast } from '../results/forecast.js';
import { readHistory, type History } from '../results/history.js';
import { hasFormulasAhead, readPaths, type Paths } from '../results/paths.js';
import { Predictive } from '../results/predictive.js';
import { planRanking, type SeriesRanking } from '../results/rank.js';
import type { Risk } from '../results/risk.js';
import { checkRiskTerms, type RiskTerms } from '../results/risk-terms.js';
import type { Tested } from '../results/series-backtest.js';
import { summarize, type Summary } from '../results/summary.js';
import type { RunStore } from '../store/store.js';
import type { ReportOptions } from './options.js';
import {
  challengersOf,
  planOutlines,
  testsOf,
  unique,
  type Outline,
  type Outlined,
  type OutlinePlan,
} from './outline.js';

const LONGER_HORIZONS = [5, 10, 20];
/** These spread their weight so evenly that a chart of it shows little. */
const EQUAL_WEIGHTS = /^(avg-all|thick-)/;
/** A universe gets charts for as many series as have this many origins, which keeps the page to a few megabytes. */
const ORIGINS_DRAWN = 25_000;
export const MOST_SERIES_DRAWN = 12;

/** What is known of a series that gets charts. */
export interface Detail extends Outline {
  readonly levels: readonly number[];
  readonly forecast: SeriesForecast;
  readonly tomorrow?: Prediction;
  /** The leader's VaR over any longer horizon that was asked for, and how that has held. */
  readonly ahead?: { readonly horizon: number; readonly risk: readonly Risk[]; readonly tests: readonly Tested[] };
  readonly paths: Paths;
  /** The best strategy that does not weight its models equally. */
  readonly strategy?: string;
  /** Empty if some model's variance past tomorrow must be simulated. */
  readonly horizons: readonly { readonly horizon: number; readonly ranking: SeriesRanking }[];
  /** `%`, or nothing if the returns do not look like percentages. */
  readonly unit: string;
}

export interface Findings {
  readonly summary: Summary;
  readonly benchmark: string;
  readonly levels: readonly number[];
  readonly outlines: readonly Outline[];
  readonly details: readonly Detail[];
  readonly portfolio: Paths['portfolio'];
}

/** Of the models that could be the benchmark, the one with fewest parameters. */
const chooseBenchmark = ({ settings, manifest: { models } }: RunStore): string =>
  benchmarksAmong(settings.models).toSorted((left, right) => models[left].k - models[right].k)[0];

/** A run may not know its units, but a typical daily move in percent is far from one in decimals. */
function unitOf({ returns }: Paths, { units }: SeriesForecast, { tomorrow }: Outline): string {
  if (units) return units === 'percent' ? '%' : '';
  const sizes = returns
    .map(Math.abs)
    .filter((size) => size > 0)
    .sort();
  const typical = sizes.length >= 10 ? sizes[sizes.length >> 1] : (tomorrow?.volatility ?? NaN);
  return typical > 0.07 && typical < 10 ? '%' : '';
}

function aheadOf(
  { outline: { leader }, predictive: { history }, comparison }: Outlined,
  terms: RiskTerms,
): Detail['ahead'] {
  const predictive = new Predictive(history, terms);
  const risk = comparison.forecasters.flatMap((forecaster) =>
    forecaster.id === leader ? predictive.riskAt(forecaster, history.nextReturns.length - 1) : [],
  );
  return { horizon: terms.horizon, risk, tests: testsOf(predictive, comparison, [leader]) };
}

function rankLater(store: RunStore, history: History, options: ComparisonOptions): Detail['horizons'] {
  // The longest projection passes the others on its way, and is most of what a drawn series costs.
  return Array.from(history.forecasts(LONGER_HORIZONS, 'expected'), (projected) => {
    const { horizon } = projected;
    // Only the losses are used, so the bootstrap is as short as it may be.
    const ranker = planRanking(store, { ...options, horizon, replications: 100 });
    return { horizon, ranking: ranker.of({ ...history, forecasts: () => [projected] }) };
  });
}

/** @param longer the terms with the horizon that was asked for */
function detailOf(store: RunStore, outlined: Outlined, { oneDay }: OutlinePlan, longer: RiskTerms): Detail {
  const { outline, predictive, comparison } = outlined;
  const [{ leader, benchmark, ranking }, { history }] = [outline, predictive];
  const all = planForecast(store, oneDay).of(history);
  // The assets' shares are the leader's, and one that was named need not be the best.
  const { portfolio } =
    all.portfolio && all.leader !== leader
      ? planForecast(store, { ...oneDay, models: [leader], strategies: undefined }).of(history)
      : all;
  const strategy = ranking.ranking.find(({ kind, model }) => kind === 'strategy' && !EQUAL_WEIGHTS.test(model))?.model;
  const models = unique([benchmark, ...challengersOf(outline)]);
  const paths = readPaths(predictive, comparison, { leader, compared: unique([leader, ...models]), strategy });
  const later =
    models.length > 1 && hasFormulasAhead(store.settings)
      ? rankLater(store.select([history.series]), history, { realized: oneDay.realized, models })
      : [];
  return {
    ...outline,
    levels: longer.levels,
    forecast: { ...all, portfolio },
    tomorrow: outline.tomorrow && all.forecasts.find(({ model }) => model === leader),
    ahead: longer.horizon > 1 ? aheadOf(outlined, longer) : undefined,
    paths,
    strategy,
    horizons: later.length > 0 ? [{ horizon: 1, ranking }, ...later] : [],
    unit: unitOf(paths, all, outline),
  };
}

export function gatherFindings(store: RunStore, options: ReportOptions): Findings {
  const benchmark = chooseBenchmark(store);
  const plan = planOutlines(store, benchmark, options);
  const longer = checkRiskTerms(store.settings, { ...options, ...plan.oneDay });
  const [summary, details] = [summarize(store), [] as Detail[]];
  let origins = 0;
  const outlines = store.places.map((index, at) => {
    const series = summary.series[at];
    const outlined = plan.of(readHistory(store, index, longer), series);
    origins += series.origins;
    if (at === 0 || (at < MOST_SERIES_DRAWN && origins <= ORIGINS_DRAWN))
      details.push(detailOf(store, outlined, plan, longer));
    return outlined.outline;
  });
  return { summary, benchmark, levels: longer.levels, outlines, details, portfolio: details[0].paths.portfolio };
}
