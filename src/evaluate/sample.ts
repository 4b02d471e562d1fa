// The origins on which forecasts are compared, and what one that is missing there is charged.
// Fits fail on hard days. If such a day were left out, the others would lose it and the one that failed would gain.
import { lossesOf, type LossName } from './losses.js';

/** With forecasts on less than this share of the days, a score would say more of the charges than of the forecasts. */
const LEAST_SHARE = 0.9;

/** The lowest and the highest of the values that the run's models forecast from an origin. NaN if there are none. */
export type ForecastRange = (origin: number) => readonly [lowest: number, highest: number];

/** @param valueOf NaN where a model has no forecast */
export function rangeOf(models: number, valueOf: (model: number, origin: number) => number): ForecastRange {
  const known: (readonly [number, number])[] = [];
  const find = (origin: number): readonly [number, number] => {
    let [lowest, highest] = [NaN, NaN];
    for (let model = 0; model < models; model++) {
      const value = valueOf(model, origin);
      if (value < lowest || Number.isNaN(lowest)) lowest = value;
      if (value > highest || Number.isNaN(highest)) highest = value;
    }
    return [lowest, highest];
  };
  return (origin) => (known[origin] ??= find(origin));
}

/** The origins from `first` on that have an outcome. */
export const originsWithOutcome = (outcomes: Float64Array, first = 0): Int32Array =>
  new Int32Array(outcomes.length).map((_, at) => at).filter((at) => at >= first && !Number.isNaN(outcomes[at]));

/** Those of the origins from which some model has a forecast. On the rest, nobody can gain on another. */
export const coveredOrigins = (models: readonly Float64Array[], origins: Int32Array): Int32Array =>
  origins.filter((origin) => models.some((values) => !Number.isNaN(values[origin])));

export function countGaps(values: Float64Array, origins: Int32Array): number {
  let count = 0;
  for (let at = 0; at < origins.length; at++) if (Number.isNaN(values[origins[at]])) count++;
  return count;
}

export const hasEnoughForecasts = (gaps: number, days: number): boolean =>
  days > 0 && days - gaps >= LEAST_SHARE * days;

export interface Gaps {
  readonly origins: Int32Array;
  /** At each of them, the extremes of what could stand in: the day's other forecasts, and its own latest. */
  readonly lowest: Float64Array;
  readonly highest: Float64Array;
}

/** Where a series of forecasts has none for an outcome. */
export function gapsOf(values: Float64Array, outcomes: Float64Array, range: ForecastRange): Gaps {
  const [origins, lowest, highest]: number[][] = [[], [], []];
  for (let origin = 0, latest = NaN; origin < values.length; origin++) {
    if (!Number.isNaN(values[origin])) latest = values[origin];
    else if (!Number.isNaN(outcomes[origin])) {
      const standIns = [...range(origin), latest].filter((value) => !Number.isNaN(value));
      if (standIns.length === 0) continue;
      origins.push(origin);
      lowest.push(Math.min(...standIns));
      highest.push(Math.max(...standIns));
    }
  }
  return { origins: Int32Array.from(origins), lowest: Float64Array.from(lowest), highest: Float64Array.from(highest) };
}

/** Enters the worst loss of any stand-in at each gap. A loss grows on both sides of its best forecast, so an extreme has it. */
export function chargeGaps(
  losses: Float64Array,
  { origins, lowest, highest }: Gaps,
  outcomes: Float64Array,
  lossOf: (forecasts: Float64Array, outcomes: Float64Array) => Float64Array,
): Float64Array {
  if (origins.length === 0) return losses;
  const missed = Float64Array.from(origins, (origin) => outcomes[origin]);
  const [low, high] = [lossOf(lowest, missed), lossOf(highest, missed)];
  origins.forEach((origin, at) => (losses[origin] = Math.max(low[at], high[at])));
  return losses;
}

/** The same, for a loss of variance forecasts. */
export const chargeLosses = (name: LossName, losses: Float64Array, gaps: Gaps, realized: Float64Array): Float64Array =>
  chargeGaps(losses, gaps, realized, (forecasts, outcomes) => lossesOf(name, forecasts, outcomes));
