// The tests and losses of the models and strategies of one series.
import { dieboldMariano } from '../evaluate/comparison.js';
import { trafficLight, type TrafficLight } from '../evaluate/coverage.js';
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
import type { Forecaster } from '../select/forecasters.js';
import { mixtureQuantile } from '../statistics/mixture.js';
import { mean, sum } from '../statistics/sums.js';
import { checkBenchmark, type ComparisonSet } from './comparison.js';
import { firstComparable, orNull } from './loss-ranking.js';
import type { Predictive } from './predictive.js';
import { coverageFrom, recordRisk, type Coverage, type RiskRecord } from './risk-record.js';
import { testsOfDistribution, testsOfViolations, type Tests } from './risk-tests.js';

/**
 * Tests use every day after a strategy's warm-up. Losses use the days that all share, so that they can be compared.
 * A day without a forecast is judged by the worst that could stand in: any model's of that day, or its own latest.
 */
export interface Tested extends Tests, Pick<Coverage, 'fault'> {
  readonly model: string;
  readonly kind: 'model' | 'strategy';
  readonly level: number;
  readonly days: number;
  /** The days without a forecast. If they are over a tenth, they are left out, and it has no losses and cannot pass. */
  readonly missingDays: number;
  readonly violations: number;
  readonly rate: number | null;
  /** Both the binomial and the independence test, at 5%. Over several days, Kupiec's takes the first one's place. Null if no day has been tested. */
  readonly passes: boolean | null;
  /** Of the last 250 days. Basel defines zones only for a level of 1%; at others, this has the same probabilities. Null over several days. */
  readonly trafficLight: TrafficLight | null;
  readonly meanVar: number | null;
  /** On the days of violations: the mean return, and the mean of the expected shortfalls. */
  readonly tailReturn: number | null;
  readonly tailForecast: number | null;
  /** For a position: the mean of the VaRs in money. */
  readonly meanVarAmount?: number | null;
  readonly tickLoss: number | null;
  readonly firmLoss: number | null;
  /** The Diebold-Mariano test of the firm's loss against the benchmark's, if one is named. */
  readonly firmLossTest: TestResult | null;
}

export interface SeriesTests {
  readonly series: string;
  /** The days that the losses are means over. */
  readonly sharedDays: number;
  /** By level, and then by tick loss. */
  readonly results: readonly Tested[];
}

const TRADING_DAYS = 252;

/** What the forecasters of one series share. */
interface BacktestSetting {
  readonly predictive: Predictive;
  readonly interest: number;
  readonly shared: Int32Array;
  /** For each level, the range of the models' VaRs. */
  readonly ranges: readonly ForecastRange[];
}

function testForecaster(
  { predictive, shared, ranges, interest }: BacktestSetting,
  forecaster: Forecaster,
  record: RiskRecord,
): { row: Omit<Tested, 'firmLossTest'>; firm: Float64Array }[] {
  const { outcomes, terms, amount } = predictive;
  const { levels, horizon } = terms;
  const { origins, missing, hasEnough } = record;
  const own = origins.filter((origin) => !Number.isNaN(record.quantiles[0][origin]));
  const ofDistribution = testsOfDistribution(record, horizon);

  return levels.map((level, at) => {
    const [quantiles, shortfalls] = [record.quantiles[at], record.shortfalls[at]];
    const gaps = hasEnough ? gapsOf(quantiles, outcomes, ranges[at]) : undefined;
    const judged = quantiles.slice();
    gaps?.origins.forEach((origin, gap) => (judged[origin] = gaps.highest[gap]));
    const hits = Float64Array.from(origins, (origin) => (outcomes[origin] < judged[origin] ? 1 : 0));
    const violated = own.filter((origin) => outcomes[origin] < quantiles[origin]);
    const sharedLosses = (lossOf: (values: Float64Array, returns: Float64Array) => Float64Array): Float64Array =>
      gaps ? gather(chargeGaps(lossOf(quantiles, outcomes), gaps, outcomes, lossOf), shared) : Float64Array.of(NaN);
    const firm = sharedLosses((values, returns) => firmLosses(returns, values, (horizon * interest) / TRADING_DAYS));
    const { violationRate, passes, fault } = coverageFrom(record, hits, level, horizon);
    const amountAt = (origin: number): number => predictive.lossAt(origin)?.valueAt(quantiles[origin]) ?? NaN;
    const row = {
      model: forecaster.id,
      kind: forecaster.kind,
      level,
      days: origins.length,
      missingDays: missing,
      violations: sum(hits),
      rate: violationRate,
      passes,
      ...(fault && { fault }),
      ...testsOfViolations(record, hits, gather(judged, origins), level, horizon),
      ...ofDistribution,
      trafficLight: origins.length > 0 && horizon === 1 ? trafficLight(hits, level) : null,
      meanVar: orNull(mean(gather(quantiles, own))),
      tailReturn: orNull(mean(gather(outcomes, violated))),
      tailForecast: orNull(mean(gather(shortfalls, violated))),
      ...(amount !== undefined && { meanVarAmount: orNull(mean(Float64Array.from(own, amountAt))) }),
      tickLoss: orNull(mean(sharedLosses((values, returns) => tickLosses(returns, values, level)))),
      firmLoss: orNull(mean(firm)),
    };
    return { row, firm };
  });
}

export function backtestSeries(
  predictive: Predictive,
  comparison: ComparisonSet,
  interest: number,
  benchmark?: string,
): SeriesTests {
  const { forecasters } = comparison;
  checkBenchmark(comparison, benchmark);
  const { history, outcomes, terms } = predictive;
  const shared = coveredOrigins(history.tomorrow.variances, originsWithOutcome(outcomes, firstComparable(comparison)));
  // Only the days that are scored need a stand-in.
  const first = Math.min(...forecasters.map(({ warmUp }) => warmUp));
  const ranges = terms.levels.map((level) =>
    rangeOf(history.models.length, (model, origin) => {
      const component = origin < first ? null : predictive.componentOf(model, origin);
      return component ? mixtureQuantile([component], level) : NaN;
    }),
  );
  const setting = { predictive, interest, shared, ranges };
  const records = recordRisk(predictive, forecasters, terms.levels);
  const tested = forecasters.flatMap((forecaster, at) => testForecaster(setting, forecaster, records[at]));
  const ofBenchmark = tested.filter(({ row }) => row.model === benchmark && row.firmLoss !== null);
  const results = tested.map(({ row, firm }): Tested => {
    const rival =
      row.model === benchmark || row.firmLoss === null
        ? undefined
        : ofBenchmark.find((other) => other.row.level === row.level);
    return { ...row, firmLossTest: rival ? dieboldMariano(firm, rival.firm, terms.horizon) : null };
  });
  const place = ({ level }: Tested): number => terms.levels.indexOf(level);
  results.sort(
    (left, right) =>
      place(left) - place(right) || (left.tickLoss ?? Number.MAX_VALUE) - (right.tickLoss ?? Number.MAX_VALUE),
  );
  return { series: history.series, sharedDays: shared.length, results };
}
