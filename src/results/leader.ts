// The leader of a series: the first in the default ranking, of models and strategies alike, that has a forecast.
// It is what `sweep` and `update` publish, and what `rank`, `forecast` and `report` put first.
import { alternativesAmong, withAlternative } from './alternatives.js';
import { Predictive } from './predictive.js';
import type { Risk } from './risk.js';
import { coverageOf, type Coverage } from './risk-record.js';
import type { TrackRecord } from './running/track-record.js';
import { describeScale } from './units.js';

export interface Leader {
  readonly model: string;
  readonly kind: 'model' | 'strategy';
  /** Null until a forecast can be scored. */
  readonly qlike: number | null;
  /** For the day after the last origin, and for a year of such days. */
  readonly volatility: number;
  readonly annualVolatility: number;
  /** At each level, for that day and then for any longer horizon. */
  readonly risk: readonly Risk[];
  /** How its one-day VaR has held, at each level. */
  readonly backtest: readonly Coverage[];
}

/** The id of the one that led at an origin, by what was known there. */
export function leaderIdAt(track: TrackRecord, origin: number): string | undefined {
  const { history, placings } = track.rankingAt(origin);
  return placings.find(({ forecaster }) => forecaster.variances[origin - history.first] > 0)?.forecaster.id;
}

/** Null if it has no forecast at the last origin. @param id a model or strategy to take the leader's place */
export function leaderOf(track: TrackRecord, id = leaderIdAt(track, track.last)): Leader | null {
  if (id === undefined) return null;
  const { terms } = track;
  const { placings } = track.rankingAt(track.last);
  const { history, forecaster } = track.forecasterFrom(id, track.last);
  const last = track.last - history.first;
  const variance = forecaster.variances[last];
  if (!(variance > 0)) return null;
  const predictives = [...new Set([1, terms.horizon])].map((horizon) => new Predictive(history, { ...terms, horizon }));
  const others = placings.flatMap((other) =>
    other.qlike === null || other.forecaster.id === id ? [] : other.forecaster,
  );
  const records = track.tested(id, [terms.tail]);
  // Every sweep and update ends with this, so it tries only the best model.
  const alternativeAt = alternativesAmong(predictives[0], [forecaster, ...others], records, 1, (other, tails) =>
    track.tested(other.id, tails),
  );
  return {
    model: id,
    kind: forecaster.kind,
    qlike: placings.find((other) => other.forecaster.id === id)?.qlike ?? null,
    volatility: Math.sqrt(variance),
    annualVolatility: Math.sqrt(variance * describeScale(history, terms).daysPerYear),
    risk: predictives.flatMap((predictive) => predictive.riskAt(forecaster, last)),
    backtest: terms.levels.map((level) => withAlternative(coverageOf(records[0], level), alternativeAt)),
  };
}
