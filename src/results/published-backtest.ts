// The library's `backtest` with `published`: whether the VaRs that were really printed held. It reads no fit.
import { labelOf, type Day } from '../data/series.js';
import { InputError } from '../errors.js';
import { trafficLight, type TrafficLight } from '../evaluate/coverage.js';
import { withoutOverlap } from '../evaluate/overlap.js';
import type { TestResult } from '../evaluate/result.js';
import { tickLoss } from '../evaluate/risk-losses.js';
import { acerbiSzekely } from '../evaluate/shortfall.js';
import { fraction, nonEmptyList } from '../options.js';
import { leastDaysToTell } from '../select/rule.js';
import { mean, sum } from '../statistics/sums.js';
import type { Publication } from '../store/published.js';
import type { RunStore } from '../store/store.js';
import { pool, type Pooled } from './across.js';
import { checkHorizon } from './comparison.js';
import { endingOf, type Ending } from './ended.js';
import { orNull } from './loss-ranking.js';
import { outcomeOf } from './publication.js';
import { publishedDays } from './published-days.js';
import { coverageFrom, type Coverage } from './risk-record.js';
import { testsOfHits, type HitTests } from './risk-tests.js';
import { OPEN_OPTIONS, unfinishedStoreOf, type OpenOptions, type Run } from './run.js';

export interface PublishedBacktestOptions extends OpenOptions {
  /** Test the VaRs that `sweep`, `risk` and `update` printed, in place of the models'. */
  readonly published: true;
  /** Only these of the levels that were published, and only this horizon. */
  readonly levels?: readonly number[];
  readonly horizon?: number;
}

interface Span {
  readonly level: number;
  readonly horizon: number;
}

export interface PublishedTested extends Span, HitTests, Pick<Coverage, 'fault'> {
  /** The VaRs whose return is known. Each day counts once. */
  readonly days: number;
  /** The other days since the series' first VaR, for which none was published at this level and horizon. */
  readonly unpublishedDays: number;
  readonly violations: number;
  readonly rate: number | null;
  /** By the tests of any other backtest. Null if they find no fault, but the record is too short to tell. */
  readonly passes: boolean | null;
  /** Of the last 250 tested days. Null over several days. */
  readonly trafficLight: TrafficLight | null;
  readonly meanVar: number | null;
  readonly tickLoss: number | null;
  /** On the days of violations: the mean return, and the mean of the published shortfalls. */
  readonly tailReturn: number | null;
  readonly tailForecast: number | null;
  /** Of the published shortfall, and so at this level. */
  readonly acerbiSzekely: TestResult | null;
}

export interface SeriesPublishedBacktest extends Ending {
  readonly series: string;
  /** The first and the last day that have followed a published VaR. Null if none has yet. */
  readonly firstDay: Day | null;
  readonly lastDay: Day | null;
  /** By horizon, and then by level. */
  readonly results: readonly PublishedTested[];
}

export interface PublishedBacktest {
  readonly published: true;
  readonly series: readonly SeriesPublishedBacktest[];
  /** If there are several series. */
  readonly overall?: readonly (Span & Pooled & Pick<PublishedTested, 'unpublishedDays'>)[];
}

interface Outcome {
  readonly row: number;
  readonly return: number;
  readonly var: number;
  readonly es: number;
}

const isSame = (one: Span, { level, horizon = 1 }: Publication['risk'][number] | Span): boolean =>
  one.level === level && one.horizon === horizon;

/** Each once, by horizon and then by level. */
function spansOf(entries: readonly (Publication['risk'][number] | Span)[]): Span[] {
  const spans = new Map(entries.map(({ level, horizon = 1 }) => [`${level} ${horizon}`, { level, horizon }]));
  return [...spans.values()].sort((one, other) => one.horizon - other.horizon || one.level - other.level);
}

function testOutcomes(
  { level, horizon }: Span,
  outcomes: readonly Outcome[],
  unpublishedDays: number,
): PublishedTested {
  const isViolated = (day: Outcome): boolean => day.return < day.var;
  const [origins, hits, quantiles, violated] = [
    Int32Array.from(outcomes, ({ row }) => row),
    Float64Array.from(outcomes, (day) => Number(isViolated(day))),
    Float64Array.from(outcomes, (day) => day.var),
    outcomes.filter(isViolated),
  ];
  const { days, violationRate, passes, fault } = coverageFrom({ origins, hasEnough: true }, hits, level, horizon);
  return {
    level,
    horizon,
    days,
    unpublishedDays,
    violations: violated.length,
    rate: violationRate,
    // A few days can show that a VaR is wrong, but not that it is right.
    passes: passes && days < leastDaysToTell(level, horizon) ? null : passes,
    ...(fault && { fault }),
    ...testsOfHits(origins, hits, quantiles, level, horizon),
    trafficLight: days > 0 && horizon === 1 ? trafficLight(hits, level) : null,
    meanVar: orNull(mean(quantiles)),
    tickLoss: orNull(mean(outcomes.map((day) => tickLoss(day.return, day.var, level)))),
    tailReturn: orNull(mean(violated.map((day) => day.return))),
    tailForecast: orNull(mean(violated.map((day) => day.es))),
    acerbiSzekely: withoutOverlap(origins, horizon, (places) =>
      acerbiSzekely(Array.from(places, (at) => outcomes[at]).filter(isViolated), places.length, level),
    ),
  };
}

function testSeries(store: RunStore, index: number, isWanted: (span: Span) => boolean): SeriesPublishedBacktest {
  const [sample, published] = [store.readSeries(index), store.readPublished(index)];
  const days = publishedDays(published, sample);
  const results = spansOf(published.flatMap(({ risk }) => risk))
    .filter(isWanted)
    .map((span) => {
      const known = days.filter(({ row }) => row + span.horizon < sample.returns.length);
      const outcomes = known.flatMap(({ row, publication }): Outcome[] => {
        const risk = publication?.risk.find((entry) => isSame(span, entry));
        if (!publication || !risk || risk.var === null) return [];
        const outcome = outcomeOf(publication, sample, store.settings, row, span.horizon);
        return [{ row, return: outcome, var: risk.var, es: risk.es ?? NaN }];
      });
      return testOutcomes(span, outcomes, known.length - outcomes.length);
    });
  const [firstDay, lastDay] = [days.at(0), days.at(-1)].map((day) => (day ? labelOf(sample, day.row + 1) : null));
  return { series: sample.name, firstDay, lastDay, results, ...endingOf(store, index) };
}

const OPTIONS: readonly string[] = [...OPEN_OPTIONS, 'published', 'levels', 'horizon'];

export function backtestPublished(run: Run | string, options: PublishedBacktestOptions): PublishedBacktest {
  const idle = Object.entries(options).find(([name, value]) => value !== undefined && !OPTIONS.includes(name));
  if (idle) throw new InputError(`the option ${idle[0]} has no effect on the VaRs that were published`);
  const levels =
    options.levels === undefined
      ? undefined
      : nonEmptyList('levels', options.levels).map((level) => fraction('a level, such as 0.01,', level));
  const horizon = options.horizon === undefined ? undefined : checkHorizon(options.horizon);
  // The record can be audited while an update is unfinished, as it needs no block.
  const store = unfinishedStoreOf(run, options);
  const isWanted = (span: Span): boolean =>
    (levels?.includes(span.level) ?? true) && span.horizon === (horizon ?? span.horizon);
  const series = store.places.map((index) => testSeries(store, index, isWanted));

  const results = series.flatMap((one) => one.results);
  const absent = levels?.find((level) => !results.some((row) => row.level === level));
  if (results.length === 0 || absent !== undefined)
    throw new InputError(
      `no VaR${horizon ? ` with a horizon of ${horizon}` : ''} has been published${absent ? ` at the level ${absent}` : ''}: export --table published lists any that have`,
    );
  const overall = spansOf(results).map((span) => {
    const rows = results.filter((row) => isSame(span, row));
    return { ...span, ...pool(rows), unpublishedDays: sum(rows.map((row) => row.unpublishedDays)) };
  });
  return { published: true, series, ...(series.length > 1 && { overall }) };
}
