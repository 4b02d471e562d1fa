// How a series' models and strategies have done up to its last origin. It goes on from the series' checkpoint, so it
// reads only the recent blocks, unless it is asked about something that has no totals there yet.
import { labelOf } from '../../data/series.js';
import { asTable } from '../../models/weight-forms.js';
import type { Forecaster } from '../../select/forecasters.js';
import { ORIGINS_FOR_SPEC, USUAL_LENGTH, usualStrategies } from '../../select/strategies.js';
import type { Checkpoint, Totals } from '../../store/checkpoint.js';
import { sha256 } from '../../store/manifest.js';
import { countOrigins, originsPerBlock } from '../../store/plan.js';
import type { RunStore } from '../../store/store.js';
import { planComparison, type ComparisonSet } from '../comparison.js';
import { addFitCounts, NO_FITS, type FitCounts } from '../fit-counts.js';
import { criterionNames, readHistory, type History } from '../history.js';
import { Predictive } from '../predictive.js';
import { recordTransforms, type TestedDays } from '../risk-record.js';
import type { RiskTerms, Tail } from '../risk-terms.js';
import { addLosses, NO_LOSSES, placingsOf, type Placing } from './losses.js';
import { addTransforms, limitFor, NO_VIOLATIONS, testedDaysOf, type ViolationTotals } from './violations.js';

/** Vendors revise the last few days most. Those stay out of the totals, so that such a revision costs no more than a new day. */
const UNSETTLED_DAYS = 5;

/** Totals are of the weights that were held until then, so a table may gain later rows. */
type Held<Found extends Totals> = Found & { readonly weights?: string };

export class TrackRecord {
  /** The last origin, counted from the series' first, as all origins are here. */
  readonly last: number;
  /** The origins before this one go into the checkpoint. */
  readonly settled: number;
  private readonly checkpoint: Checkpoint;
  private history: History | undefined;
  private readonly comparisons = new WeakMap<History, Map<string, ComparisonSet>>();

  /** @param firstAsked the earliest origin that a ranking or a choice will be asked for, if not the last */
  constructor(
    readonly store: RunStore,
    readonly index: number,
    readonly terms: RiskTerms,
    private readonly firstAsked = Infinity,
  ) {
    const size = originsPerBlock(store.settings);
    this.last = countOrigins(store.settings, store.manifest.series[index].rows) - 1;
    const settled = size * Math.floor((this.last + 1 - terms.horizon - UNSETTLED_DAYS) / size);
    // A shorter run has other strategies, and scores other days.
    this.settled = settled < ORIGINS_FOR_SPEC ? 0 : settled;
    this.checkpoint = store.readCheckpoint(index);
  }

  /** Only for the holder of the run's lock. */
  save(): void {
    this.checkpoint.save();
  }

  /** One that begins early enough for a strategy to choose at the origin. */
  historyFrom(origin: number, warmUp = USUAL_LENGTH): History {
    const needed = Math.max(0, Math.min(origin, this.firstAsked, this.settled) - warmUp);
    if (!this.history || this.history.first > needed)
      this.history = readHistory(this.store, this.index, this.terms, needed);
    return this.history;
  }

  /** @param of what the totals are of, beside the terms that every forecast depends on */
  recall<Found extends Totals>(of: readonly unknown[], none: Found): Found {
    const found = this.checkpoint.get<Held<Found>>(this.keyOf(of));
    const isOfUse = found && found.through <= Math.min(this.firstAsked, this.last);
    return isOfUse && found.weights === this.weightsUntil(found.through) ? found : none;
  }

  /** Takes totals on to the settled origins, unless they are past those, and keeps them. */
  settle<Found extends Totals>(
    of: readonly unknown[],
    before: Found,
    add: (stop: number) => Found,
    horizon = 1,
  ): Found {
    const totals = before.through < this.settled ? add(this.settled) : before;
    const held: Held<Found> = { ...totals, weights: this.weightsUntil(totals.through) };
    if (totals.through > 0) this.checkpoint.set(this.keyOf(of), held, horizon);
    return totals;
  }

  fitCounts(): FitCounts {
    const before = this.recall(['fits'], { ...NO_FITS, through: 0 });
    const { first, fitCounts } = this.historyFrom(before.through);
    const blockAt = (origin: number): number => (origin - first) / originsPerBlock(this.store.settings);
    const settled = this.settle(['fits'], before, (through) => ({
      ...addFitCounts([before, ...fitCounts.slice(blockAt(before.through), blockAt(through))]),
      through,
    }));
    return addFitCounts([settled, ...fitCounts.slice(blockAt(settled.through))]);
  }

  /** The models and the usual strategies by one-step QLIKE, as they stood at an origin. Their arrays are the history's. */
  rankingAt(origin: number): { history: History; placings: Placing[]; days: number } {
    const before = this.recall(['losses'], NO_LOSSES);
    const history = this.historyFrom(before.through);
    const { models } = history.settings;
    const strategies = usualStrategies(criterionNames(history.traits), models.length, origin);
    const whole = this.comparisonOf(history, models, strategies);
    const comparison = { ...whole, realized: whole.realized.slice().fill(NaN, origin - history.first) };
    const add = (from: typeof before, stop: number): typeof before => addLosses(from, comparison, history.first, stop);
    const settled = origin < this.settled ? before : this.settle(['losses'], before, (stop) => add(before, stop));
    const totals = add(settled, origin);
    return { history, placings: placingsOf(totals, comparison.forecasters), days: totals.days };
  }

  /** Any model or strategy, with a history in which it is sound from the origin on. */
  forecasterFrom(id: string, origin: number): { history: History; forecaster: Forecaster } {
    const find = (history: History): Forecaster => this.comparisonOf(history, [id], []).forecasters[0];
    const history = this.historyFrom(origin, Math.max(USUAL_LENGTH, find(this.historyFrom(origin)).warmUp));
    return { history, forecaster: find(history) };
  }

  /** The days on which its VaR has been tested, with each of some tails. */
  tested(id: string, tails: readonly Tail[], horizon = 1): TestedDays[] {
    const limit = limitFor(this.terms.levels);
    const keys = tails.map((tail) => ['violations', id, tail, ...this.termsOfVar(horizon)]);
    const befores = keys.map((key) => this.recall(key, NO_VIOLATIONS));
    // The tails share their residuals, so they are taken together from where the one that is furthest behind stands.
    const from = Math.min(this.last, ...befores.map(({ through }) => through));
    const oldest = Math.min(from, ...befores.flatMap(({ latest }) => (latest < 0 ? [] : latest)));
    const { history, forecaster } = this.forecasterFrom(id, oldest);
    const predictive = new Predictive(history, { ...this.terms, horizon });
    return recordTransforms(predictive, forecaster, tails, oldest - history.first).map((transforms, at) => {
      const add = (totals: ViolationTotals, stop: number): ViolationTotals =>
        addTransforms(totals, transforms, history.first, stop, limit);
      const settled = this.settle(keys[at], befores[at], (stop) => add(befores[at], stop), horizon);
      return testedDaysOf(add(settled, this.last));
    });
  }

  /** What decides whether a day violates a VaR, beside the model and its tail. */
  termsOfVar(horizon: number): unknown[] {
    const { levels, position = 1, jumpRisk, paths, seed, multistep } = this.terms;
    return [limitFor(levels), Math.sign(position), jumpRisk, ...(horizon > 1 ? [horizon, paths, seed, multistep] : [])];
  }

  private comparisonOf(history: History, models: readonly string[], strategies: readonly string[]): ComparisonSet {
    const [known, key] = [this.comparisons.get(history) ?? new Map<string, ComparisonSet>(), `${models} ${strategies}`];
    const comparison = known.get(key) ?? planComparison(this.store, { models, strategies }).assemble(history);
    this.comparisons.set(history, known.set(key, comparison));
    return comparison;
  }

  private keyOf(of: readonly unknown[]): string {
    return JSON.stringify([...of, ...(this.terms.dist ? [this.terms.dist] : [])]);
  }

  private weightsUntil(origin: number): string | undefined {
    const { weights = 'equal' } = this.terms;
    if (typeof weights === 'string') return weights === 'equal' ? undefined : weights;
    const { names, dates, rows } = asTable(weights);
    const day = labelOf(this.store.readSeries(this.index), this.store.settings.window - 1 + origin);
    const count = dates ? dates.filter((date) => date < day).length : 1;
    return sha256(new TextEncoder().encode(JSON.stringify([names, dates?.slice(0, count), rows.slice(0, count)])));
  }
}
