// Everything that the page says, gathered from the library's results.
import { benchmarksAmong } from '../models/benchmarks.js';
import { backtest, type Tested } from '../results/backtest.js';
import { forecast, type Prediction, type SeriesForecast } from '../results/forecast.js';
import { hasFormulasAhead, readPaths, type Paths } from '../results/paths.js';
import { rank, type Ranked, type SeriesRanking } from '../results/rank.js';
import type { Risk } from '../results/risk.js';
import { checkRiskTerms } from '../results/risk-terms.js';
import type { Run } from '../results/run.js';
import type { SeriesSummary, Summary } from '../results/summary.js';
import type { ReportOptions } from './options.js';

export const LEVELS: readonly number[] = [0.01, 0.05];
const LONGER_HORIZONS = [5, 10, 20];
/** These spread their weight so evenly that a chart of it shows little. */
const EQUAL_WEIGHTS = /^(avg-all|thick-)/;
const LEADERS_TESTED = 8;
/** A universe gets charts for as many series as have this many origins, which keeps the page to a few megabytes. */
const ORIGINS_DRAWN = 25_000;
const MOST_SERIES_DRAWN = 12;

/** What is known of every series. */
export interface Outline {
  readonly summary: SeriesSummary;
  readonly ranking: SeriesRanking;
  readonly forecast: SeriesForecast;
  /** The ranking's or, where no model has a forecast for tomorrow, the first in it or the benchmark. */
  readonly leader: string;
  readonly benchmark: string;
  /** From the leader. */
  readonly tomorrow?: Prediction;
  /** Its VaR over any longer horizon that was asked for, and how that has held. */
  readonly ahead?: { readonly horizon: number; readonly risk: readonly Risk[]; readonly tests: readonly Tested[] };
  readonly tests: readonly Tested[];
}

/** What is known of a series that gets charts. */
export interface Detail extends Outline {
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
  readonly outlines: readonly Outline[];
  readonly details: readonly Detail[];
  readonly portfolio: Paths['portfolio'];
}

const unique = (ids: readonly string[]): string[] => [...new Set(ids)];

/** Of the models that could be the benchmark, the one with fewest parameters. */
function chooseBenchmark(run: Run, { series: [{ firstOrigin }] }: Summary): string {
  const models = benchmarksAmong(run.settings.models);
  if (models.length === 1) return models[0];
  const sizes = new Map(Array.from(run.table('fits', { origins: [firstOrigin] }), ({ model, k }) => [model, k]));
  return models.toSorted((left, right) => (sizes.get(left) ?? 0) - (sizes.get(right) ?? 0))[0];
}

/** A run may not know its units, but a typical daily move in percent is far from one in decimals. */
function unitOf({ returns }: Paths, { forecast: { units }, tomorrow }: Outline): string {
  if (units) return units === 'percent' ? '%' : '';
  const sizes = returns
    .map(Math.abs)
    .filter((size) => size > 0)
    .sort();
  const typical = sizes.length >= 10 ? sizes[sizes.length >> 1] : (tomorrow?.volatility ?? NaN);
  return typical > 0.07 && typical < 10 ? '%' : '';
}

function outline(run: Run, summary: Summary, benchmark: string, options: ReportOptions): Outline[] {
  const { dist, weights, realized, tail, position, units, horizon = 1, paths, seed, simd } = options;
  const oneDay = { dist, weights, tail, position, units, levels: LEVELS };
  checkRiskTerms(run.settings, options);
  const rankings = rank(run, { dist, weights, realized, benchmark }).series;
  const forecasts = forecast(run, { ...oneDay, realized }).series;
  const shown = rankings.length === 1 ? LEADERS_TESTED : 1;
  const tested = rankings.map(({ leader, ranking }) =>
    unique([...(leader ? [leader] : []), ...ranking.slice(0, shown).map(({ model }) => model), benchmark]),
  );
  const backtests = backtest(run, { ...oneDay, models: unique(tested.flat()) }).series;
  const longer = horizon > 1 && {
    ...oneDay,
    horizon,
    paths,
    seed,
    simd,
    models: unique(tested.map(([leader]) => leader)),
  };
  const [later, laterTests] = longer ? [forecast(run, longer).series, backtest(run, longer).series] : [];
  const aheadOf = (at: number, leader: string): Outline['ahead'] =>
    later && {
      horizon,
      risk: later[at].forecasts.find(({ model }) => model === leader)?.risk ?? [],
      tests: laterTests?.[at].results.filter(({ model }) => model === leader) ?? [],
    };
  return rankings.map((ranking, at) => ({
    summary: summary.series[at],
    ranking,
    forecast: forecasts[at],
    leader: tested[at][0],
    benchmark,
    tomorrow: forecasts[at].forecasts.find(({ model }) => model === ranking.leader),
    ahead: aheadOf(at, tested[at][0]),
    tests: backtests[at].results.filter(({ model }) => tested[at].includes(model)),
  }));
}

export const leaderRowOf = ({ ranking, leader }: Outline): Ranked | undefined =>
  ranking.ranking.find(({ model }) => model === leader);

export const failedFitsOf = ({ summary }: Outline): number =>
  summary.models.reduce((sum, { failed }) => sum + failed, 0);

/** The leader, the best model and the best strategy, without the benchmark. */
export function challengersOf({ ranking: { ranking }, benchmark }: Outline): string[] {
  const others = ranking.filter(({ model }) => model !== benchmark);
  const best = ['model', 'strategy'].map((wanted) => others.find(({ kind }) => kind === wanted));
  return others.filter((row) => best.includes(row)).map(({ model }) => model);
}

export function gatherFindings(run: Run, options: ReportOptions): Findings {
  const summary = run.summary();
  const benchmark = chooseBenchmark(run, summary);
  const outlines = outline(run, summary, benchmark, options);
  let origins = 0;
  const drawn = outlines
    .slice(0, MOST_SERIES_DRAWN)
    .filter((series, at) => (origins += series.summary.origins) <= ORIGINS_DRAWN || at === 0);
  const models = unique([benchmark, ...drawn.flatMap(challengersOf)]);
  const { dist, weights, realized, tail, position, units } = options;
  // Only the losses are used, so the bootstrap is as short as it may be.
  const longer = (models.length > 1 && hasFormulasAhead(run) ? LONGER_HORIZONS : []).map((horizon) =>
    rank(run, { dist, weights, realized, models, horizon, replications: 100 }),
  );
  const details = drawn.map((series, at): Detail => {
    const strategy = series.ranking.ranking.find(
      ({ kind, model }) => kind === 'strategy' && !EQUAL_WEIGHTS.test(model),
    )?.model;
    const compared = unique([series.leader, benchmark, ...challengersOf(series)]);
    const paths = readPaths(run, at, {
      dist,
      weights,
      realized,
      tail,
      position,
      units,
      leader: series.leader,
      levels: LEVELS,
      compared,
      strategy,
    });
    const later = longer.map(({ horizon, series: all }) => ({ horizon, ranking: all[at] }));
    const horizons = later.length > 0 ? [{ horizon: 1, ranking: series.ranking }, ...later] : [];
    return { ...series, paths, strategy, horizons, unit: unitOf(paths, series) };
  });
  return { summary, benchmark, outlines, details, portfolio: details[0].paths.portfolio };
}
