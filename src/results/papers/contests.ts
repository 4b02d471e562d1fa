// Degiannakis and Xekalaki's contest, at one horizon: single models against SPEC and against other ways to select.
import { countedOrigins, lossesOf, PAPER_CRITERIA, type LossName } from '../../evaluate/losses.js';
import {
  chargeLosses,
  countGaps,
  coveredOrigins,
  gapsOf,
  hasEnoughForecasts,
  originsWithOutcome,
  rangeOf,
} from '../../evaluate/sample.js';
import { inTieOrder, type Forecasts, type ModelSet } from '../../select/model-set.js';
import { pickByCriterion, pickByRecentLoss, squaredErrors, type Picks } from '../../select/picks.js';
import { LOSS_LENGTHS, SELECTING_LOSSES, SPEC_LENGTHS } from '../../select/strategies.js';
import { openWorkspace } from '../../select/workspace.js';

/** A method's best variant: a model's id, or the length of a selector's memory. */
export interface Best {
  readonly variant: string | number;
  readonly value: number;
}

/** By criterion and then by method. A method that has no forecast to score is absent. */
export type Contest = ReadonlyMap<string, ReadonlyMap<string, Best>>;

export const SINGLE = 'single';
export const SPEC = 'spec';

interface Entry {
  readonly method: string;
  readonly variant: string | number;
  /** Its variance forecasts. */
  readonly variances: Float64Array;
  readonly picks: Picks;
}

function entryOf(method: string, variant: string | number, picks: Picks, forecasts: Forecasts): Entry {
  const variances = new Float64Array(picks.length);
  for (let origin = 0; origin < picks.length; origin++)
    variances[origin] = picks[origin] < 0 ? NaN : forecasts.variances[picks[origin]][origin];
  return { method, variant, variances, picks };
}

/** Each method's lowest mean and lowest median of one loss. */
function findBests(
  entries: readonly Entry[],
  losses: Float64Array,
  origins: Int32Array,
): Record<'mean' | 'median', Map<string, Best>> {
  const bests = { mean: new Map<string, Best>(), median: new Map<string, Best>() };
  const count = origins.length;
  if (count === 0) return bests;
  const span = entries[0].picks.length;
  const { routines, doubles, integers } = openWorkspace([losses.length, count], [span, count]);
  const [[all, own], [picked, counted]] = [doubles, integers];
  all.set(losses);
  counted.set(origins);
  for (const { method, variant, picks } of entries) {
    picked.set(picks);
    const total = routines.gatherPicked(
      own.byteOffset,
      all.byteOffset,
      span,
      picked.byteOffset,
      counted.byteOffset,
      count,
    );
    if (total / count < (bests.mean.get(method)?.value ?? Infinity))
      bests.mean.set(method, { variant, value: total / count });
    // A median is costly, and can be a new lowest only if half the losses are below the old one.
    const lowestMedian = bests.median.get(method)?.value ?? Infinity;
    if (2 * routines.countBelow(own.byteOffset, count, lowestMedian) < count) continue;
    const value = routines.median(own.byteOffset, count);
    if (value < lowestMedian) bests.median.set(method, { variant, value });
  }
  return bests;
}

/** Holds the contests of one series, a horizon at a time. */
export class Contests {
  private readonly errors: readonly Float64Array[];
  private readonly specPicks: readonly Picks[];
  private readonly singles: readonly (Pick<Entry, 'variant' | 'picks'> & { readonly model: number })[];
  /** By loss, those of all models end to end, and then the day's worst. Each horizon overwrites them. */
  private readonly losses: ReadonlyMap<LossName, Float64Array>;

  constructor(private readonly modelSet: ModelSet) {
    const { models, nextReturns, tomorrow } = modelSet;
    this.errors = squaredErrors(modelSet);
    this.specPicks = pickByRecentLoss(modelSet, tomorrow, this.errors, 1, SPEC_LENGTHS);
    this.singles = inTieOrder(models).map((model) => ({
      model,
      variant: models[model].id,
      picks: new Int32Array(nextReturns.length).fill(model),
    }));
    this.losses = new Map(
      SELECTING_LOSSES.map((name) => [name, new Float64Array((models.length + 1) * nextReturns.length)]),
    );
  }

  /** Models and SPEC meet on the origins after SPEC's warm-up. With the other selectors there are fewer of those. */
  hold(
    forecasts: Forecasts,
    realized: Float64Array,
    wanted: { readonly ofSpec: boolean; readonly ofAll: boolean },
  ): { ofSpec?: Contest; ofAll?: Contest } {
    const { modelSet } = this;
    const { horizon, variances } = forecasts;
    const byModel = new Map<LossName, Float64Array[]>();
    for (const [name, all] of this.losses) {
      const partOf = (model: number): Float64Array =>
        all.subarray(model * realized.length, (model + 1) * realized.length);
      byModel.set(
        name,
        variances.map((own, model) => lossesOf(name, own, realized, partOf(model))),
      );
    }
    const basic = [
      ...this.singles.map(({ model, variant, picks }): Entry => ({
        method: SINGLE,
        variant,
        variances: variances[model],
        picks,
      })),
      ...this.pickBySpec(forecasts).map((picks, at) => entryOf(SPEC, SPEC_LENGTHS[at], picks, forecasts)),
    ];
    const others = (): Entry[] => [
      ...Object.entries(modelSet.criteria).map(([name, values]) =>
        entryOf(name, name, pickByCriterion(modelSet, forecasts, values), forecasts),
      ),
      ...SELECTING_LOSSES.flatMap((name) =>
        pickByRecentLoss(modelSet, forecasts, byModel.get(name) ?? [], horizon, LOSS_LENGTHS).map((picks, at) =>
          entryOf(name, LOSS_LENGTHS[at], picks, forecasts),
        ),
      ),
    ];
    // The selectors pass over a model with a gap, so they choose before the gaps are charged.
    const all = wanted.ofAll ? [...basic, ...others()] : basic;
    this.chargeGaps(variances, realized);
    const originsFrom = (first: number): Int32Array => coveredOrigins(variances, originsWithOutcome(realized, first));
    return {
      ofSpec: wanted.ofSpec ? this.judge(basic, realized, originsFrom(Math.max(...SPEC_LENGTHS))) : undefined,
      ofAll: wanted.ofAll ? this.judge(all, realized, originsFrom(Math.max(...LOSS_LENGTHS) + horizon - 1)) : undefined,
    };
  }

  /** As in `rank`. A selector with no pick gets the day's worst loss. */
  private chargeGaps(variances: readonly Float64Array[], realized: Float64Array): void {
    const range = rangeOf(variances.length, (model, origin) => variances[model][origin]);
    const none = realized.map(() => NaN);
    const gaps = [...variances, none].map((values) => gapsOf(values, realized, range));
    for (const [name, all] of this.losses)
      gaps.forEach((own, row) => chargeLosses(name, all.subarray(row * realized.length), own, realized));
  }

  /** SPEC picks alike at every horizon, unless a model that it picked has no forecast so far ahead. */
  private pickBySpec(forecasts: Forecasts): readonly Picks[] {
    const stands = (picks: Picks): boolean =>
      picks.every((model, origin) => model < 0 || forecasts.variances[model][origin] > 0);
    if (this.specPicks.every(stands)) return this.specPicks;
    return pickByRecentLoss(this.modelSet, forecasts, this.errors, 1, SPEC_LENGTHS);
  }

  private judge(entries: readonly Entry[], realized: Float64Array, origins: Int32Array): Contest {
    const worst = this.modelSet.models.length;
    const judged = entries.flatMap((entry) => {
      const gaps = countGaps(entry.variances, origins);
      if (!hasEnoughForecasts(gaps, origins.length)) return [];
      return gaps === 0 ? entry : { ...entry, picks: entry.picks.map((model) => (model < 0 ? worst : model)) };
    });
    const contest = new Map<string, Map<string, Best>>();
    for (const [loss, values] of this.losses) {
      const bests = findBests(judged, values, countedOrigins(loss, origins, realized));
      for (const criterion of PAPER_CRITERIA)
        if (criterion.loss === loss) contest.set(criterion.id, bests[criterion.average]);
    }
    // The logarithmic error of the deviations is exactly a quarter of that of the variances.
    for (const average of ['mean', 'median']) {
      const bests = [...(contest.get(`${average}-le-var`) ?? [])];
      contest.set(
        `${average}-le-dev`,
        new Map(bests.map(([method, best]) => [method, { ...best, value: best.value / 4 }])),
      );
    }
    return contest;
  }
}
