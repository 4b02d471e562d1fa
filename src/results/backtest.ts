// The library's `backtest`: whether the VaR and expected shortfall of each model and strategy held.
import { InputError } from '../errors.js';
import {
  binomialTest,
  christoffersenConditional,
  christoffersenIndependence,
  kupiec,
  passesCoverage,
  trafficLight,
  zTest,
  type TrafficLight,
} from '../evaluate/coverage.js';
import { dieboldMariano } from '../evaluate/comparison.js';
import { dynamicQuantile } from '../evaluate/dynamic-quantile.js';
import { gather } from '../evaluate/losses.js';
import type { TestResult } from '../evaluate/result.js';
import { firmLosses, tickLosses } from '../evaluate/risk-losses.js';
import {
  chargeGaps,
  coveredOrigins,
  gapsOf,
  originsWithOutcome,
  rangeOf,
  type ForecastRange,
} from '../evaluate/sample.js';
import { shortfallTest } from '../evaluate/shortfall.js';
import { kolmogorovSmirnov, kuiper } from '../evaluate/uniformity.js';
import { checkOptionNames } from '../options.js';
import { componentOf, mixtureAt, type Forecaster } from '../select/forecasters.js';
import { mixtureQuantile } from '../statistics/mixture.js';
import type { DistributionOptions } from '../models/view.js';
import { mean, sum } from '../statistics/sums.js';
import {
  checkBenchmark,
  checkOneDay,
  COMPARISON_OPTIONS,
  planComparison,
  type ComparisonSet,
  type ComparisonOptions,
} from './comparison.js';
import { mapHistories, type History } from './history.js';
import { checkDistributionOptions, DISTRIBUTION_OPTIONS } from './distribution-options.js';
import { checkLevels, riskOf } from './risk.js';
import { storeOf, type Run } from './run.js';
import { firstComparable, orNull } from './loss-ranking.js';
import { testedDaysIn, type TestedDays } from './transforms.js';

export interface BacktestOptions extends ComparisonOptions, DistributionOptions {
  /** Tail probabilities. Default 0.01 and 0.05. */
  readonly levels?: readonly number[];
  /** The yearly cost of capital in the firm's loss. Default 0.1. */
  readonly interest?: number;
  /** The model or strategy whose firm's loss each is tested against. */
  readonly benchmark?: string;
}

type TestName =
  | 'kupiec'
  | 'independence'
  | 'conditional'
  | 'binomial'
  | 'z'
  | 'dynamicQuantile'
  | 'shortfall'
  | 'kolmogorovSmirnov'
  | 'kuiper';

/**
 * Tests use every day after a strategy's warm-up. Losses use the days that all share, so that they can be compared.
 * A day without a forecast is judged by the worst that could stand in: any model's of that day, or its own latest.
 */
export interface Tested extends Readonly<Record<TestName, TestResult | null>> {
  readonly model: string;
  readonly kind: 'model' | 'strategy';
  readonly level: number;
  readonly days: number;
  /** The days without a forecast. If they are over a tenth, they are left out, and it has no losses and cannot pass. */
  readonly missingDays: number;
  readonly violations: number;
  readonly rate: number | null;
  /** Both the binomial and the independence test, at 5%. Null if no day has been tested. */
  readonly passes: boolean | null;
  /** Of the last 250 days. Basel defines zones only for a level of 1%; at others, this has the same probabilities. */
  readonly trafficLight: TrafficLight | null;
  readonly meanVar: number | null;
  /** On the days of violations: the mean return, and the mean of the expected shortfalls. */
  readonly tailReturn: number | null;
  readonly tailForecast: number | null;
  readonly tickLoss: number | null;
  readonly firmLoss: number | null;
  /** The Diebold-Mariano test of the firm's loss against the benchmark's, if one is named. */
  readonly firmLossTest: TestResult | null;
}

export interface SeriesBacktest {
  readonly series: string;
  /** The days that the losses are means over. */
  readonly sharedDays: number;
  /** By level, and then by tick loss. */
  readonly results: readonly Tested[];
}

export interface Backtest {
  readonly levels: readonly number[];
  readonly interest: number;
  readonly series: readonly SeriesBacktest[];
}

const TRADING_DAYS = 252;

/** What the forecasters of one series share. */
interface BacktestSetting extends Omit<Backtest, 'series'> {
  readonly history: History;
  readonly shared: Int32Array;
  readonly testedDaysOf: (forecaster: Forecaster) => TestedDays;
  /** For each level, the range of the models' VaRs. */
  readonly ranges: readonly ForecastRange[];
}

function testForecaster(
  { history, shared, testedDaysOf, ranges, levels, interest }: BacktestSetting,
  forecaster: Forecaster,
): { row: Omit<Tested, 'firmLossTest'>; firm: Float64Array }[] {
  const { nextReturns } = history;
  const { origins, transforms, missing, hasEnough } = testedDaysOf(forecaster);
  const own = origins.filter((origin) => forecaster.variances[origin] > 0);
  const paths = levels.map(() => ({ quantiles: nextReturns.map(() => NaN), shortfalls: nextReturns.map(() => NaN) }));
  for (const origin of own) {
    const mixture = mixtureAt(history, forecaster, origin);
    levels.forEach((level, at) => {
      const risk = riskOf(mixture, level);
      paths[at].quantiles[origin] = risk.var ?? NaN;
      paths[at].shortfalls[origin] = risk.es ?? NaN;
    });
  }
  const uniformity = { kolmogorovSmirnov: kolmogorovSmirnov(transforms), kuiper: kuiper(transforms) };

  return levels.map((level, at) => {
    const { quantiles, shortfalls } = paths[at];
    const gaps = hasEnough ? gapsOf(quantiles, nextReturns, ranges[at]) : undefined;
    const judged = quantiles.slice();
    gaps?.origins.forEach((origin, gap) => (judged[origin] = gaps.highest[gap]));
    const hits = origins.map((origin) => (nextReturns[origin] < judged[origin] ? 1 : 0));
    const violated = own.filter((origin) => nextReturns[origin] < quantiles[origin]);
    const sharedLosses = (lossOf: (values: Float64Array, returns: Float64Array) => Float64Array): Float64Array =>
      gaps
        ? gather(chargeGaps(lossOf(quantiles, nextReturns), gaps, nextReturns, lossOf), shared)
        : Float64Array.of(NaN);
    const firm = sharedLosses((values, returns) => firmLosses(returns, values, interest / TRADING_DAYS));
    const row = {
      model: forecaster.id,
      kind: forecaster.kind,
      level,
      days: origins.length,
      missingDays: missing,
      violations: sum(hits),
      rate: orNull(sum(hits) / origins.length),
      passes: origins.length > 0 ? hasEnough && passesCoverage(hits, level) : null,
      kupiec: kupiec(hits, level),
      independence: christoffersenIndependence(hits),
      conditional: christoffersenConditional(hits, level),
      binomial: binomialTest(hits, level),
      z: zTest(hits, level),
      dynamicQuantile: dynamicQuantile(hits, gather(judged, origins), level),
      shortfall: shortfallTest(transforms, level),
      ...uniformity,
      trafficLight: origins.length > 0 ? trafficLight(hits, level) : null,
      meanVar: orNull(mean(gather(quantiles, own))),
      tailReturn: orNull(mean(gather(nextReturns, violated))),
      tailForecast: orNull(mean(gather(shortfalls, violated))),
      tickLoss: orNull(mean(sharedLosses((values, returns) => tickLosses(returns, values, level)))),
      firmLoss: orNull(mean(firm)),
    };
    return { row, firm };
  });
}

export function backtestSeries(
  history: History,
  comparison: ComparisonSet,
  settings: Omit<Backtest, 'series'>,
  benchmark?: string,
): SeriesBacktest {
  const { forecasters } = comparison;
  checkBenchmark(comparison, benchmark);
  const { nextReturns, tomorrow, models } = history;
  const origins = coveredOrigins(tomorrow.variances, originsWithOutcome(nextReturns, firstComparable(comparison)));
  const ranges = settings.levels.map((level) =>
    rangeOf(models.length, (model, origin) =>
      tomorrow.variances[model][origin] > 0
        ? mixtureQuantile([componentOf(history, { model, weight: 1 }, origin)], level)
        : NaN,
    ),
  );
  const trial = { ...settings, history, shared: origins, testedDaysOf: testedDaysIn(history), ranges };
  const tested = forecasters.flatMap((forecaster) => testForecaster(trial, forecaster));
  const otherMaxima = tested.filter(({ row }) => row.model === benchmark && row.firmLoss !== null);
  const results = tested.map(({ row, firm }): Tested => {
    const rival =
      row.model === benchmark || row.firmLoss === null
        ? undefined
        : otherMaxima.find((other) => other.row.level === row.level);
    return { ...row, firmLossTest: rival ? dieboldMariano(firm, rival.firm, 1) : null };
  });
  const place = ({ level }: Tested): number => settings.levels.indexOf(level);
  results.sort(
    (left, right) =>
      place(left) - place(right) || (left.tickLoss ?? Number.MAX_VALUE) - (right.tickLoss ?? Number.MAX_VALUE),
  );
  return { series: history.series, sharedDays: origins.length, results };
}

export function checkInterest(interest: unknown = 0.1): number {
  if (typeof interest === 'number' && interest >= 0 && interest <= 1) return interest;
  throw new InputError(`interest is a yearly rate from 0 to 1, such as 0.1, not ${String(interest)}`);
}

/** Tests the one-day VaR and expected shortfall of a run's models and strategies. Nothing is fitted again. */
export function backtest(run: Run | string, options: BacktestOptions = {}): Backtest {
  checkOptionNames(options, [...COMPARISON_OPTIONS, 'levels', ...DISTRIBUTION_OPTIONS, 'interest', 'benchmark']);
  const store = storeOf(run);
  const plan = planComparison(store, options);
  checkOneDay(plan);
  plan.refuseIdleRealization();
  const settings = { levels: checkLevels(options.levels), interest: checkInterest(options.interest) };
  const series = mapHistories(
    store,
    (history) => backtestSeries(history, plan.assemble(history), settings, options.benchmark),
    checkDistributionOptions(store, options),
  );
  return { ...settings, series };
}
