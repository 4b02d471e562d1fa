// The library's `backtest`: whether the VaR and expected shortfall of each model and strategy held.
import { InputError } from '../errors.js';
import {
  binomialTest,
  christoffersenConditional,
  christoffersenIndependence,
  kupiec,
  trafficLight,
  zTest,
  type TrafficLight,
} from '../evaluate/coverage.js';
import { dieboldMariano } from '../evaluate/comparison.js';
import { dynamicQuantile } from '../evaluate/dynamic-quantile.js';
import { gather } from '../evaluate/losses.js';
import type { TestResult } from '../evaluate/result.js';
import { firmLosses, tickLosses } from '../evaluate/risk-losses.js';
import { commonSample } from '../evaluate/sample.js';
import { shortfallTest } from '../evaluate/shortfall.js';
import { kolmogorovSmirnov, kuiper } from '../evaluate/uniformity.js';
import { checkOptionNames } from '../options.js';
import { mixtureAt, type Contender } from '../select/contenders.js';
import { mixtureCdf } from '../statistics/mixture.js';
import type { LawOptions } from '../spaces/kind.js';
import { mean } from '../statistics/sums.js';
import { checkBenchmark, checkOneDay, FIELD_OPTIONS, planField, type Field, type FieldOptions } from './field.js';
import { mapHistories, type History } from './history.js';
import { checkLawOptions, LAW_OPTIONS } from './law-options.js';
import { checkLevels, riskOf } from './risk.js';
import { storeOf, type Run } from './run.js';
import { firstComparable, orNull } from './standings.js';

export interface BacktestOptions extends FieldOptions, LawOptions {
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

/** Tests use every day that has a forecast. Losses use the days that all share, so that they can be compared. */
export interface Tested extends Readonly<Record<TestName, TestResult | null>> {
  readonly model: string;
  readonly kind: 'model' | 'strategy';
  readonly level: number;
  readonly days: number;
  readonly violations: number;
  readonly rate: number | null;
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

function testContender(
  history: History,
  contender: Contender,
  shared: Int32Array,
  { levels, interest }: Omit<Backtest, 'series'>,
): { row: Omit<Tested, 'firmLossTest'>; firm: Float64Array }[] {
  const { nextReturns } = history;
  const { origins } = commonSample([contender.variances], nextReturns);
  const transforms = new Float64Array(origins.length);
  const paths = levels.map(() => ({ quantiles: nextReturns.map(() => NaN), shortfalls: nextReturns.map(() => NaN) }));
  origins.forEach((origin, day) => {
    const mixture = mixtureAt(history, contender, origin);
    transforms[day] = mixtureCdf(mixture, nextReturns[origin]);
    levels.forEach((level, at) => {
      const risk = riskOf(mixture, level);
      paths[at].quantiles[origin] = risk.var ?? NaN;
      paths[at].shortfalls[origin] = risk.es ?? NaN;
    });
  });
  const uniformity = { kolmogorovSmirnov: kolmogorovSmirnov(transforms), kuiper: kuiper(transforms) };

  return levels.map((level, at) => {
    const { quantiles, shortfalls } = paths[at];
    const hits = origins.map((origin) => (nextReturns[origin] < quantiles[origin] ? 1 : 0));
    const violated = origins.filter((_, day) => hits[day] === 1);
    const [sharedReturns, sharedQuantiles] = [gather(nextReturns, shared), gather(quantiles, shared)];
    const firm = firmLosses(sharedReturns, sharedQuantiles, interest / TRADING_DAYS);
    const row = {
      model: contender.id,
      kind: contender.kind,
      level,
      days: origins.length,
      violations: violated.length,
      rate: orNull(violated.length / origins.length),
      kupiec: kupiec(hits, level),
      independence: christoffersenIndependence(hits),
      conditional: christoffersenConditional(hits, level),
      binomial: binomialTest(hits, level),
      z: zTest(hits, level),
      dynamicQuantile: dynamicQuantile(hits, gather(quantiles, origins), level),
      shortfall: shortfallTest(transforms, level),
      ...uniformity,
      trafficLight: origins.length > 0 ? trafficLight(hits, level) : null,
      meanVar: orNull(mean(gather(quantiles, origins))),
      tailReturn: orNull(mean(gather(nextReturns, violated))),
      tailForecast: orNull(mean(gather(shortfalls, violated))),
      tickLoss: orNull(mean(tickLosses(sharedReturns, sharedQuantiles, level))),
      firmLoss: orNull(mean(firm)),
    };
    return { row, firm };
  });
}

export function backtestSeries(
  history: History,
  field: Field,
  settings: Omit<Backtest, 'series'>,
  benchmark?: string,
): SeriesBacktest {
  const { contenders } = field;
  checkBenchmark(field, benchmark);
  const { origins } = commonSample(
    contenders.map(({ variances }) => variances),
    history.nextReturns,
    firstComparable(field),
  );
  const tested = contenders.flatMap((contender) => testContender(history, contender, origins, settings));
  const rivals = tested.filter(({ row }) => row.model === benchmark && row.firmLoss !== null);
  const results = tested.map(({ row, firm }): Tested => {
    const rival =
      row.model === benchmark || row.firmLoss === null
        ? undefined
        : rivals.find((other) => other.row.level === row.level);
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
  checkOptionNames(options, [...FIELD_OPTIONS, 'levels', ...LAW_OPTIONS, 'interest', 'benchmark']);
  const store = storeOf(run);
  const plan = planField(store, options);
  checkOneDay(plan);
  plan.refuseIdleRealization();
  const settings = { levels: checkLevels(options.levels), interest: checkInterest(options.interest) };
  const series = mapHistories(
    store,
    (history) => backtestSeries(history, plan.assemble(history), settings, options.benchmark),
    checkLawOptions(store, options),
  );
  return { ...settings, series };
}
