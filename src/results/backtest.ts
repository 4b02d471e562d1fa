// The library's `backtest`: whether the VaR and expected shortfall of each model and strategy held.
import { InputError } from '../errors.js';
import { QLIKE } from '../evaluate/losses.js';
import { checkOptionNames, oneOf } from '../options.js';
import { backtestsAcrossSeries, type OverallBacktest } from './across.js';
import { alternativesAmong } from './alternatives.js';
import { COMPARISON_OPTIONS, planOneDay, type ComparisonSet, type ComparisonOptions } from './comparison.js';
import { mapWithEndings, type Ending } from './ended.js';
import type { History } from './history.js';
import { leaderAt, rankByLoss } from './loss-ranking.js';
import { checkPathBackend, PATH_BACKEND_OPTIONS, type PathBackendOptions } from './path-backend.js';
import { Predictive } from './predictive.js';
import { backtestPublished, type PublishedBacktest, type PublishedBacktestOptions } from './published-backtest.js';
import type { Alternative } from './risk-record.js';
import { checkRiskTerms, RISK_OPTIONS, type RiskOptions, type Tail } from './risk-terms.js';
import { planRuleBacktest, type RuleTested } from './rule-backtest.js';
import { OPEN_OPTIONS, storeOf, type OpenOptions, type Run } from './run.js';
import { backtestSeries, type SeriesTests, type Tested } from './series-backtest.js';
import { withStoredPosition } from './stored-position.js';
import { describeScale, type Scale } from './units.js';

export interface BacktestOptions extends ComparisonOptions, RiskOptions, PathBackendOptions, OpenOptions {
  /** The yearly cost of capital in the firm's loss. Default 0.1. */
  readonly interest?: number;
  /** The model or strategy whose firm's loss each is tested against. */
  readonly benchmark?: string;
  /** With `true`, the options are `PublishedBacktestOptions`. */
  readonly published?: false;
}

export interface SeriesBacktest extends SeriesTests, Scale, Ending {
  /** By one-day QLIKE, among those that are tested. Null if none has a forecast from the last origin. */
  readonly leader: string | null;
  /** For each level at which none of them passes: a choice that does, or null if none that was tried does. */
  readonly alternatives: readonly { readonly level: number; readonly alternative: Alternative | null }[];
  /** In a run that `risk` made, unless models or a tail are named: its rule's record, at the run's levels or those given. */
  readonly rule?: readonly RuleTested[];
}

export interface Backtest {
  readonly levels: readonly number[];
  readonly horizon: number;
  readonly tail: Tail;
  readonly interest: number;
  readonly series: readonly SeriesBacktest[];
  /** If there are several series. */
  readonly overall?: readonly OverallBacktest[];
}

function findAlternatives(
  predictive: Predictive,
  { forecasters }: ComparisonSet,
  results: readonly Tested[],
): SeriesBacktest['alternatives'] {
  const failed = predictive.terms.levels.filter((level) => {
    const rows = results.filter((row) => row.level === level);
    return rows.some(({ passes }) => passes === false) && !rows.some(({ passes }) => passes);
  });
  const inOrder = results.flatMap(({ level, model }) =>
    level === failed[0] ? forecasters.filter(({ id }) => id === model) : [],
  );
  const alternativeAt = alternativesAmong(predictive, inOrder, 'failed');
  return failed.map((level) => ({ level, alternative: alternativeAt(level) }));
}

export function checkInterest(interest: unknown = 0.1): number {
  if (typeof interest === 'number' && interest >= 0 && interest <= 1) return interest;
  throw new InputError(`interest is a yearly rate from 0 to 1, such as 0.1, not ${String(interest)}`);
}

function backtestModels(run: Run | string, options: BacktestOptions): Backtest {
  const store = storeOf(run, options);
  const plan = planOneDay(store, options);
  plan.refuseIdleRealization();
  const [terms, interest] = [
    checkRiskTerms(store.settings, withStoredPosition(store, options)),
    checkInterest(options.interest),
  ];
  const testRule = planRuleBacktest(store, options);
  const device = checkPathBackend(store.settings, terms, options)();
  const testSeries = (history: History, index: number): SeriesBacktest => {
    const [predictive, comparison] = [new Predictive(history, { ...terms, device }), plan.assemble(history)];
    const tested = backtestSeries(predictive, comparison, interest, options.benchmark);
    return {
      ...tested,
      ...describeScale(history, terms),
      leader: leaderAt(rankByLoss(comparison, QLIKE), history.nextReturns.length - 1)?.id ?? null,
      alternatives: findAlternatives(predictive, comparison, tested.results),
      ...(testRule && { rule: testRule(index) }),
    };
  };
  try {
    const [series, { levels, horizon, tail }] = [mapWithEndings(store, testSeries, terms), terms];
    const overall = series.length > 1 && { overall: backtestsAcrossSeries(series, levels) };
    return { levels, horizon, tail, interest, series, ...overall };
  } finally {
    device?.close();
  }
}

/** Tests the VaRs that `sweep`, `risk` and `update` printed. */
export function backtest(run: Run | string, options: PublishedBacktestOptions): PublishedBacktest;
/** Tests the VaR and expected shortfall of a run's models and strategies. Nothing is fitted again. */
export function backtest(run: Run | string, options?: BacktestOptions): Backtest;
export function backtest(
  run: Run | string,
  options: BacktestOptions | PublishedBacktestOptions = {},
): Backtest | PublishedBacktest {
  checkOptionNames(options, [
    ...OPEN_OPTIONS,
    ...COMPARISON_OPTIONS,
    ...RISK_OPTIONS,
    ...PATH_BACKEND_OPTIONS,
    'interest',
    'benchmark',
    'published',
  ]);
  oneOf('published', options.published ?? false, [true, false]);
  return options.published ? backtestPublished(run, options) : backtestModels(run, options);
}
