// A forecaster's VaR on each day, where each return fell in the distribution that was forecast for it, and whether the VaR held.
import {
  christoffersenIndependence,
  faultFrom,
  findCoverageFault,
  HitCounts,
  type CoverageFault,
} from '../evaluate/coverage.js';
import { gather } from '../evaluate/losses.js';
import { overlappingRateTests, withoutOverlap } from '../evaluate/overlap.js';
import { countGaps, coveredOrigins, hasEnoughForecasts, originsWithOutcome } from '../evaluate/sample.js';
import { BASEL_SHORTFALL_LEVEL, type TailDay } from '../evaluate/shortfall.js';
import type { Forecaster } from '../select/forecasters.js';
import { mixtureCdf, type Component } from '../statistics/mixture.js';
import { sum } from '../statistics/sums.js';
import { orNull } from './loss-ranking.js';
import type { Predictive } from './predictive.js';
import { riskOf } from './risk.js';
import type { Tail } from './risk-terms.js';

export interface TestedDays {
  readonly origins: Int32Array;
  /** The probability of a lower return. Where there was no forecast, it is the least that any stand-in gave. */
  readonly transforms: Float64Array;
  /** The days without a forecast. If they are too many, they are not tested, and the VaR does not pass. */
  readonly missing: number;
  readonly hasEnough: boolean;
}

/** Arrays run over all the origins, and are NaN without a forecast or an outcome. */
export interface RiskRecord extends TestedDays {
  /** For each level that was asked for. */
  readonly quantiles: readonly Float64Array[];
  readonly shortfalls: readonly Float64Array[];
  /** If any was: the violations of the 97.5% VaR, by origin. */
  readonly tailDays: ReadonlyMap<number, TailDay>;
}

/** A forecaster's transforms at each origin, and NaN where it has none. */
export interface Transforms {
  readonly own: Float64Array;
  /** The same, with a stand-in's where it had no forecast. */
  readonly filled: Float64Array;
  /** The origins at which it should have had one. */
  readonly expected: Int32Array;
}

/** What is kept for one forecaster while the origins go by. */
class Recorder {
  /** Its own transforms, and those of its stand-ins. */
  private readonly own: Float64Array;
  private readonly standIns: Float64Array;
  private readonly days: Int32Array;
  private readonly covered: Int32Array;
  private readonly needsStandIns: boolean;
  private readonly quantiles: Float64Array[];
  private readonly shortfalls: Float64Array[];
  private readonly tailDays = new Map<number, TailDay>();

  constructor(
    private readonly predictive: Predictive,
    private readonly forecaster: Forecaster,
    private readonly levels: readonly number[],
    from?: number,
  ) {
    const { outcomes, history } = predictive;
    const gaps = (): Float64Array => new Float64Array(outcomes.length).fill(NaN);
    [this.own, this.standIns, this.quantiles, this.shortfalls] = [gaps(), gaps(), levels.map(gaps), levels.map(gaps)];
    this.days = originsWithOutcome(outcomes, Math.max(forecaster.warmUp, from ?? 0));
    this.covered = coveredOrigins(history.tomorrow.variances, this.days);
    // A part of the history cannot tell whether the whole has enough forecasts.
    this.needsStandIns =
      from !== undefined || hasEnoughForecasts(countGaps(forecaster.variances, this.covered), this.covered.length);
  }

  /** @param transformOf each model's at this origin */
  visit(origin: number, transformOf: (model: number) => number, lowest: () => number): void {
    const { predictive, forecaster, levels } = this;
    if (origin < forecaster.warmUp) return;
    const outcome = predictive.outcomes[origin];
    const shares = predictive.sharesOf(forecaster, origin);
    if (shares.length === 0) {
      if (this.needsStandIns) this.standIns[origin] = lowest();
      return;
    }
    let mixture: Component[] | undefined;
    const mixtureOf = (): Component[] => (mixture ??= predictive.mixtureOf({ allocation: () => shares }, origin));
    const blended = (): number => shares.reduce((total, { model, weight }) => total + weight * transformOf(model), 0);
    this.own[origin] = predictive.history.averagesDeviations
      ? mixtureCdf(mixtureOf(), outcome)
      : Math.min(1, blended());
    levels.forEach((level, at) => {
      const risk = riskOf(mixtureOf(), level);
      this.quantiles[at][origin] = risk.var ?? NaN;
      this.shortfalls[at][origin] = risk.es ?? NaN;
    });
    if (levels.length === 0 || !(this.own[origin] < BASEL_SHORTFALL_LEVEL)) return;
    const risk = riskOf(mixtureOf(), BASEL_SHORTFALL_LEVEL);
    this.tailDays.set(origin, { return: outcome, var: risk.var ?? NaN, es: risk.es ?? NaN });
  }

  transforms(): Transforms {
    const { predictive, forecaster, own, days } = this;
    const all = own.slice();
    let [latest, mixture]: [number, Component[]?] = [-1];
    for (const origin of days) {
      if (!Number.isNaN(own[origin])) [latest, mixture] = [origin, undefined];
      else {
        if (latest >= 0) mixture ??= predictive.mixtureOf(forecaster, latest);
        const [others, stale] = [
          this.standIns[origin],
          mixture ? mixtureCdf(mixture, predictive.outcomes[origin]) : NaN,
        ];
        all[origin] = stale < others || Number.isNaN(others) ? stale : others;
      }
    }
    return { own, filled: all, expected: this.covered };
  }

  finish(): RiskRecord {
    const { own, days, covered, quantiles, shortfalls, tailDays } = this;
    const hasEnough = hasEnoughForecasts(countGaps(own, covered), covered.length);
    const all = hasEnough ? this.transforms().filled : own;
    const origins = days.filter((origin) => !Number.isNaN(all[origin]));
    return {
      origins,
      transforms: gather(all, origins),
      missing: countGaps(own, days),
      hasEnough,
      quantiles,
      shortfalls,
      tailDays,
    };
  }
}

/** Gives what is to be done at each origin, and what keeps the records. */
function openRecording(
  predictive: Predictive,
  forecasters: readonly Forecaster[],
  levels: readonly number[],
  from?: number,
): { visit: (origin: number) => void; recorders: Recorder[] } {
  const recorders = forecasters.map((forecaster) => new Recorder(predictive, forecaster, levels, from));
  const transforms = new Float64Array(predictive.history.models.length);
  return {
    visit(origin) {
      transforms.fill(-1);
      const transformOf = (model: number): number => {
        if (transforms[model] !== -1) return transforms[model];
        const component = predictive.componentOf(model, origin);
        return (transforms[model] = component ? mixtureCdf([component], predictive.outcomes[origin]) : NaN);
      };
      const lowest = (): number =>
        transforms.reduce(
          (least, _, model) => (transformOf(model) < least || Number.isNaN(least) ? transformOf(model) : least),
          NaN,
        );
      for (const recorder of recorders) recorder.visit(origin, transformOf, lowest);
    },
    recorders,
  };
}

/**
 * Takes the origins in turn, so that each model's distribution is worked out once for all the forecasters.
 * @param levels none, if the transforms are enough. Quantiles take most of a backtest's time.
 */
export function recordRisk(
  predictive: Predictive,
  forecasters: readonly Forecaster[],
  levels: readonly number[] = [],
): RiskRecord[] {
  const { visit, recorders } = openRecording(predictive, forecasters, levels);
  for (const origin of originsWithOutcome(predictive.outcomes)) visit(origin);
  return recorders.map((recorder) => recorder.finish());
}

/** One forecaster with each of some tails, which then share its fits and residuals. */
function visitTails(predictive: Predictive, forecaster: Forecaster, tails: readonly Tail[], from?: number): Recorder[] {
  const recordings = tails.map((tail) => openRecording(predictive.with({ tail }), [forecaster], [], from));
  for (const origin of originsWithOutcome(predictive.outcomes, from)) for (const { visit } of recordings) visit(origin);
  return recordings.flatMap(({ recorders }) => recorders);
}

export const recordTails = (predictive: Predictive, forecaster: Forecaster, tails: readonly Tail[]): TestedDays[] =>
  visitTails(predictive, forecaster, tails).map((recorder) => recorder.finish());

/** The same from an origin on, to be added to what is known of the earlier ones. */
export const recordTransforms = (
  predictive: Predictive,
  forecaster: Forecaster,
  tails: readonly Tail[],
  from: number,
): Transforms[] => visitTails(predictive, forecaster, tails, from).map((recorder) => recorder.transforms());

/** A model or strategy, and the tail with which its VaR passes. */
export interface Alternative {
  readonly model: string;
  readonly tail: Tail;
  readonly violationRate: number;
}

/** How a VaR has held so far. */
export interface Coverage {
  readonly level: number;
  readonly days: number;
  /** Both are null until a VaR has been followed by a return. */
  readonly violationRate: number | null;
  /** Whether `backtest` passes it. */
  readonly passes: boolean | null;
  /** Why not. */
  readonly fault?: CoverageFault | 'too many days without a forecast';
  /** If it does not: a choice that does, or null if none of those that were tried does. */
  readonly alternative?: Alternative | null;
}

/** @param hits 1 for each of the tested days that was a violation */
export function coverageFrom(
  { origins, hasEnough }: Pick<TestedDays, 'origins' | 'hasEnough'>,
  hits: Float64Array,
  level: number,
  horizon: number,
): Coverage {
  const [days, violationRate] = [hits.length, orNull(sum(hits) / hits.length)];
  if (violationRate === null) return { level, days, violationRate, passes: null };
  const fault = !hasEnough
    ? 'too many days without a forecast'
    : horizon === 1
      ? findCoverageFault(HitCounts.of(hits), level)
      : faultFrom(
          overlappingRateTests(hits, level, horizon).kupiec,
          withoutOverlap(origins, horizon, (places) => christoffersenIndependence(gather(hits, places))),
          violationRate > level,
        );
  return { level, days, violationRate, passes: !fault, ...(fault && { fault }) };
}

export const coverageOf = (tested: TestedDays, level: number, horizon = 1): Coverage =>
  coverageFrom(
    tested,
    tested.transforms.map((transform) => (transform < level ? 1 : 0)),
    level,
    horizon,
  );
