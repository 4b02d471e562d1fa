// What a sweep ends with: how the fits went, the leader, and the models in order of one-step QLIKE.
import type { Day, Skipped } from '../data/series.js';
import { sum } from '../statistics/sums.js';
import { countRefits } from '../store/plan.js';
import type { RunStore } from '../store/store.js';
import { endingOf, type Ending } from './ended.js';
import type { FitCounts } from './fit-counts.js';
import { leaderOf, type Leader } from './leader.js';
import { orNull } from './loss-ranking.js';
import { PerSeries } from './per-series.js';
import { USUAL_TERMS } from './risk-terms.js';
import { TrackRecord } from './running/track-record.js';
import { describeScale, type Scale } from './units.js';

export interface ModelSummary {
  readonly model: string;
  /** The mean of `ln h + r²/h` over the scored days, or null if the model is not ranked. Smaller is better. */
  readonly qlike: number | null;
  readonly failed: number;
  /** The standard deviation forecast for the day after the last, or null if that fit failed. */
  readonly volatility: number | null;
}

export interface SeriesSummary extends Scale, Ending {
  readonly series: string;
  readonly origins: number;
  readonly firstOrigin: Day;
  readonly lastOrigin: Day;
  /** The days that `rank` scores. */
  readonly scoredDays: number;
  /** Among the models and the usual strategies. Null if every fit failed at the last origin. */
  readonly leader: Leader | null;
  /** Best first. */
  readonly models: readonly ModelSummary[];
}

export interface Summary {
  readonly fits: number;
  readonly failed: number;
  /** The number of failed fits for each reason. */
  readonly reasons: Record<string, number>;
  /** Forecasts between refits that were unusable, though their fit was sound. */
  readonly withheld: number;
  /** Sound fits with a warning, which the table `fits` gives. */
  readonly warned: number;
  /** The series that were left out. */
  readonly skipped: readonly Skipped[];
  readonly series: readonly SeriesSummary[];
}

/** A series' part of the summary. */
export interface SeriesPart extends FitCounts {
  readonly summary: SeriesSummary;
}

function partOf(track: TrackRecord): SeriesPart {
  const [counts, { history, placings, days }] = [track.fitCounts(), track.rankingAt(track.last)];
  const failed = new Map(history.settings.models.map((id) => [id, 0]));
  for (const [model, , count] of counts.failures) {
    const { id } = history.models[model];
    failed.set(id, (failed.get(id) ?? 0) + count);
  }
  const models = placings
    .filter(({ forecaster }) => forecaster.kind === 'model')
    .map(({ forecaster: { id, variances }, qlike }) => ({
      model: id,
      qlike,
      failed: failed.get(id) ?? 0,
      volatility: orNull(Math.sqrt(variances.at(-1) ?? NaN)),
    }));
  const summary = {
    series: history.series,
    origins: track.last + 1,
    firstOrigin: history.originAt(-history.first),
    lastOrigin: history.originAt(track.last - history.first),
    ...describeScale(history, USUAL_TERMS),
    scoredDays: placings[0].qlike === null ? 0 : days,
    leader: leaderOf(track),
    models,
  };
  return { ...counts, summary };
}

const knownParts = new PerSeries<SeriesPart>();

/** For one that another process has worked out. */
export const keepSummary = (store: RunStore, index: number, part: SeriesPart): void =>
  knownParts.set(store, index, part);

/**
 * The result is kept, so a sweep can do this for a finished series while its other threads go on fitting.
 * @param isWriter whether the series' checkpoint is to be brought up to date
 */
export const summarizeSeries = (store: RunStore, index: number, isWriter = false): SeriesPart =>
  knownParts.get(store, index, () => {
    const track = new TrackRecord(store, index, USUAL_TERMS);
    const part = partOf(track);
    if (isWriter) track.save();
    return part;
  });

export function summarize(store: RunStore): Summary {
  const { settings, manifest } = store;
  const parts = store.places.map((index) => summarizeSeries(store, index));
  const reasons: Record<string, number> = {};
  for (const [, reason, count] of parts.flatMap(({ failures }) => failures))
    reasons[reason] = (reasons[reason] ?? 0) + count;
  return {
    fits: sum(store.places.map((index) => countRefits(settings, manifest.series[index].rows))) * settings.models.length,
    failed: sum(Object.values(reasons)),
    reasons,
    withheld: sum(parts.map(({ withheld }) => withheld)),
    warned: sum(parts.map(({ warned }) => warned)),
    skipped: manifest.skipped,
    series: store.places.map((index, at) => ({ ...parts[at].summary, ...endingOf(store, index) })),
  };
}
