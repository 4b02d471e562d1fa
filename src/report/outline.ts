// What the page knows of every series: its ranking, its leader, and that one's forecast and backtest.
import { checkInterest } from '../results/backtest.js';
import { planComparison, type ComparisonOptions, type ComparisonSet } from '../results/comparison.js';
import type { Prediction } from '../results/forecast.js';
import type { History } from '../results/history.js';
import { Predictive } from '../results/predictive.js';
import { planRanking, type Ranked, type SeriesRanking } from '../results/rank.js';
import { checkRiskTerms, type RiskOptions } from '../results/risk-terms.js';
import { backtestSeries, type Tested } from '../results/series-backtest.js';
import type { SeriesSummary } from '../results/summary.js';
import type { RunStore } from '../store/store.js';
import type { ReportOptions } from './options.js';

const LEADERS_TESTED = 8;

export interface Outline {
  readonly summary: SeriesSummary;
  readonly ranking: SeriesRanking;
  /** The first that has a forecast from the last origin, among any that were named. Failing that, just the first. */
  readonly leader: string;
  readonly isNamed: boolean;
  readonly benchmark: string;
  /** From the leader, if it has a forecast. */
  readonly tomorrow?: Pick<Prediction, 'volatility' | 'risk'>;
  readonly tests: readonly Tested[];
}

export const unique = (ids: readonly string[]): string[] => [...new Set(ids)];

export const leaderRowOf = ({ ranking, leader }: Outline): Ranked | undefined =>
  ranking.ranking.find(({ model }) => model === leader);

export const failedFitsOf = ({ summary }: Outline): number =>
  summary.models.reduce((sum, { failed }) => sum + failed, 0);

/** The leader, the best model and the best strategy, without the benchmark. */
export function challengersOf({ ranking: { ranking }, leader, benchmark }: Outline): string[] {
  const others = ranking.filter(({ model }) => model !== benchmark);
  const best = ['model', 'strategy'].map((wanted) => others.find(({ kind }) => kind === wanted));
  return others.filter((row) => row.model === leader || best.includes(row)).map(({ model }) => model);
}

export function testsOf(predictive: Predictive, comparison: ComparisonSet, ids: readonly string[]): readonly Tested[] {
  const forecasters = comparison.forecasters.filter(({ id }) => ids.includes(id));
  return backtestSeries(predictive, { ...comparison, forecasters }, checkInterest()).results;
}

/** An outline, with what it was worked out from. That holds the whole history, so it is not to be kept. */
export interface Outlined {
  readonly outline: Outline;
  readonly predictive: Predictive;
  readonly comparison: ComparisonSet;
}

export interface OutlinePlan {
  /** Who is compared, and which one-day VaR is theirs. */
  readonly oneDay: ComparisonOptions & RiskOptions;
  readonly of: (history: History, summary: SeriesSummary) => Outlined;
}

export function planOutlines(store: RunStore, benchmark: string, options: ReportOptions): OutlinePlan {
  const { models, strategies, realized, dist, weights, tail, position, units, levels } = options;
  // The names are checked as they were given, before the benchmark joins them.
  planComparison(store, { models, strategies });
  const compared = { models: models && unique([...models, benchmark]), strategies, realized };
  const oneDay = { ...compared, dist, weights, tail, position, units, levels };
  const [{ assemble }, ranker] = [planComparison(store, compared), planRanking(store, { ...compared, benchmark })];
  const terms = checkRiskTerms(store.settings, oneDay);
  const shown = store.places.length === 1 ? LEADERS_TESTED : 1;

  const of: OutlinePlan['of'] = (history, summary) => {
    const [comparison, predictive] = [assemble(history), new Predictive(history, terms)];
    const [ranking, last] = [ranker.of(history, comparison), history.nextReturns.length - 1];
    const inOrder = [...ranking.ranking, ...ranking.unranked].flatMap(({ model }) =>
      comparison.forecasters.filter(({ id }) => id === model),
    );
    // A list of strategies replaces the usual ones, so all that are left have been named.
    const named = inOrder.filter(({ id, kind }) => models?.includes(id) || (strategies && kind === 'strategy'));
    const current = (named.length > 0 ? named : inOrder).find(({ variances }) => variances[last] > 0);
    const leader = current?.id ?? named.at(0)?.id ?? ranking.ranking.at(0)?.model ?? benchmark;
    const tested = [leader, ...ranking.ranking.slice(0, shown).map(({ model }) => model), benchmark];
    const outline = {
      summary,
      ranking,
      leader,
      isNamed: named.length > 0,
      benchmark,
      tomorrow: current && { volatility: Math.sqrt(current.variances[last]), risk: predictive.riskAt(current, last) },
      tests: testsOf(predictive, comparison, tested),
    };
    return { outline, predictive, comparison };
  };
  return { oneDay, of };
}
