// The distribution that each model and strategy forecasts for a position's return, over one day or several.
import { chooseInstructionSet } from '../backends/instruction-sets.js';
import { PathRows } from '../backends/path-rows.js';
import { Draws } from '../models/paths/draws.js';
import { simulateSeries } from '../models/paths/recursion.js';
import {
  holdRunaways,
  simulateWithVariances,
  type PathSimulation,
  type SimulatedPaths,
} from '../models/paths/simulation.js';
import type { Resampling } from '../models/projection.js';
import type { UnitName } from '../models/realized.js';
import { formOfWeights } from '../models/weight-forms.js';
import type { Forecaster } from '../select/forecasters.js';
import type { Share } from '../select/weights.js';
import { normalDistribution, type Distribution } from '../statistics/distributions.js';
import { reflected } from '../statistics/distributions/distribution.js';
import { empiricalDistribution } from '../statistics/distributions/empirical.js';
import { paretoTailedDistribution } from '../statistics/distributions/pareto-tails.js';
import type { Component } from '../statistics/mixture.js';
import { sortedCopy } from '../statistics/samples.js';
import { sum } from '../statistics/sums.js';
import type { CurvedLoss } from '../statistics/tail-means.js';
import type { History } from './history.js';
import { lossInMoney } from './money.js';
import { amountsOf, riskOf, simulationErrors, type Risk } from './risk.js';
import type { RiskTerms, Tail } from './risk-terms.js';
import { checkUnits } from './units.js';

const FROM_RESIDUALS: Readonly<Record<Exclude<Tail, 'model'>, (sorted: Float64Array) => Distribution>> = {
  fhs: empiricalDistribution,
  evt: paretoTailedDistribution,
};

/** That is 40,000 threads, and about 1 MB for each model. */
const ORIGINS_AT_ONCE = 16;

/** Drawing them costs more than a few origins' paths, so the series of a universe share them. */
let latestDraws: Draws | undefined;

/** It keeps the components of one origin at a time, so callers take the origins in order. */
export class Predictive {
  /** −1 for a short position, whose return is the opposite of the series'. */
  readonly sign: number;
  /** The position's return over the horizon after each origin. NaN where that is past the data. */
  readonly outcomes: Float64Array;
  /** The money that a weight of one stands for, if losses are to be given in money. */
  readonly amount: number | undefined;
  /** Of the returns. Null if they are not known, stated, or plain from their size. */
  readonly units: UnitName | null;
  private origin = -1;
  private components: (Component | null)[] = [];
  private readonly simulated: Map<number, Float64Array>[] = [];
  private simulation: PathSimulation | undefined;

  constructor(
    readonly history: History,
    readonly terms: RiskTerms,
  ) {
    const { position, weights, horizon } = terms;
    this.sign = Math.sign(position ?? 1);
    this.outcomes = history.view.nextReturns(horizon).map((value) => this.sign * value);
    this.amount = position ?? (formOfWeights(weights) === 'amounts' ? 1 : undefined);
    this.units = checkUnits(history.sample, terms);
  }

  /** The same forecasts, on other terms. */
  with(changes: Partial<RiskTerms>): Predictive {
    return new Predictive(this.history, { ...this.terms, ...changes });
  }

  /** With a weight of one. Null where the model has no forecast, or its paths run away. */
  componentOf(model: number, origin: number): Component | null {
    if (origin !== this.origin) [this.origin, this.components] = [origin, []];
    const known = this.components[model];
    if (known !== undefined) return known;
    const hasForecast = this.history.tomorrow.variances[model][origin] > 0;
    return (this.components[model] = !hasForecast
      ? null
      : this.terms.horizon === 1
        ? this.overOneDay(model, origin)
        : this.overSeveralDays(model, origin));
  }

  /** The forecaster's shares, without any model that has no component. */
  sharesOf({ allocation }: Pick<Forecaster, 'allocation'>, origin: number): Share[] {
    const all = allocation(origin);
    const kept = all.filter(({ model }) => this.componentOf(model, origin));
    if (kept.length === all.length) return all;
    const total = sum(kept.map(({ weight }) => weight));
    return kept.map(({ model, weight }) => ({ model, weight: weight / total }));
  }

  /** It is empty where there is no forecast. */
  mixtureOf(forecaster: Pick<Forecaster, 'allocation'>, origin: number): Component[] {
    const mixture = this.sharesOf(forecaster, origin).map(({ model, weight }): Component => {
      const { mean, deviation, distribution } = this.components[model] as Component;
      return { weight, mean, deviation, distribution };
    });
    if (!this.history.averagesDeviations || mixture.length < 2) return mixture;
    const deviation = sum(mixture.map((component) => component.weight * component.deviation));
    const isOneLaw = mixture.every(({ distribution }) => distribution === mixture[0].distribution);
    return (isOneLaw ? [{ ...mixture[0], weight: 1 }] : mixture).map((component) => ({ ...component, deviation }));
  }

  /** At each level, with the simulation's errors and the losses in money where the terms call for them. */
  riskAt(forecaster: Pick<Forecaster, 'allocation'>, origin: number): Risk[] {
    const { levels, horizon, paths } = this.terms;
    const [mixture, loss, { amount }] = [this.mixtureOf(forecaster, origin), this.lossAt(origin), this];
    return levels.map((level) => {
      const risk = riskOf(mixture, level);
      return {
        level,
        ...(horizon > 1 && { horizon }),
        var: risk.var,
        es: risk.es,
        ...(horizon > 1 && simulationErrors(mixture, risk, paths)),
        ...(amount !== undefined && amountsOf(mixture, risk, loss)),
      };
    });
  }

  /** From the position's return to its loss in money, if that is asked for and can be told. */
  lossAt(origin: number): CurvedLoss | undefined {
    const { amount, sign, history, units } = this;
    if (amount === undefined || units === null) return undefined;
    return lossInMoney(
      amount,
      Array.from(history.view.holdingsAt?.(origin) ?? [1], (weight) => sign * weight),
      units,
    );
  }

  tailOf(model: number): Tail {
    return this.terms.tail === 'model' ? (this.history.traits[model].ownTail ?? 'model') : this.terms.tail;
  }

  /** Of the series, whichever side the position is on. Undefined for a model whose variance does not answer to its returns. */
  simulate(model: number, origin: number, isDetailed: boolean): SimulatedPaths | undefined {
    const [filtered, { row }] = [this.history.fits.filteredAt(model, origin), this.history.fits.rowsOf(origin)];
    if ('daysAhead' in filtered) return undefined;
    const [simulation, resampling] = [this.simulationOf(), this.resamplingOf(model, origin)];
    return 'startAt' in filtered
      ? simulateSeries(filtered.startAt(row, resampling), simulation, isDetailed)
      : filtered.simulate(row, simulation, resampling, isDetailed);
  }

  private overOneDay(model: number, origin: number): Component {
    const { history, sign } = this;
    const tail = this.tailOf(model);
    const ownLaw = (): Distribution => {
      const own = history.distributionOf(model, origin);
      return sign > 0 || own === normalDistribution ? own : reflected(own);
    };
    return {
      weight: 1,
      mean: sign * history.tomorrow.means[model][origin],
      deviation: Math.sqrt(history.tomorrow.variances[model][origin]),
      distribution: tail === 'model' ? ownLaw() : FROM_RESIDUALS[tail](history.sortedResiduals(model, origin, sign)),
    };
  }

  private overSeveralDays(model: number, origin: number): Component | null {
    const { history, sign, terms } = this;
    const filtered = history.fits.filteredAt(model, origin);
    const tomorrow = Math.sqrt(history.tomorrow.variances[model][origin]);
    const sampled = (sums: Float64Array, deviation: number): Component | null =>
      holdRunaways(sums, Math.max(tomorrow, history.largestReturn(origin)), terms.horizon)
        ? { weight: 1, mean: 0, deviation, distribution: empiricalDistribution(sortedCopy(sums, sign / deviation)) }
        : null;
    if (!('daysAhead' in filtered)) {
      const sums = this.fromDevice(model, origin) ?? (this.simulate(model, origin, false) as SimulatedPaths).sums;
      return sampled(sums, tomorrow * Math.sqrt(terms.horizon));
    }
    const { variances } = filtered.daysAhead(history.fits.rowsOf(origin).row, terms.horizon, terms.multistep);
    const [deviation, resampling] = [Math.sqrt(sum(variances)), this.resamplingOf(model, origin)];
    if (!(deviation > 0 && deviation < Infinity)) return null;
    return resampling
      ? sampled(simulateWithVariances(this.simulationOf(), variances, resampling.errors), deviation)
      : { weight: 1, mean: 0, deviation, distribution: normalDistribution };
  }

  /** A device is given the model's next origins too, as far as their block goes. */
  private fromDevice(model: number, origin: number): Float64Array | undefined {
    const [{ fits, tomorrow, models }, { device }] = [this.history, this.terms];
    if (!device) return undefined;
    if (!this.simulated[model]?.has(origin)) {
      const stop = Math.min(origin + ORIGINS_AT_ONCE, fits.endOfBlock(origin), this.outcomes.length);
      const origins = Array.from({ length: stop - origin }, (_, at) => origin + at).filter(
        (own) => tomorrow.variances[model][own] > 0,
      );
      const starts = origins.flatMap((own) => {
        const filtered = fits.filteredAt(model, own);
        return 'startAt' in filtered ? [filtered.startAt(fits.rowsOf(own).row, this.resamplingOf(model, own))] : [];
      });
      const sums = device.simulate(models[model].id, starts, this.simulationOf());
      this.simulated[model] = new Map(origins.map((own, at) => [own, sums[at]]));
    }
    return this.simulated[model].get(origin);
  }

  private resamplingOf(model: number, origin: number): Resampling | undefined {
    const [{ history }, tail] = [this, this.tailOf(model)];
    if (tail === 'model') return undefined;
    return {
      first: history.fits.rowsOf(origin).first,
      deviation: Math.sqrt(history.tomorrow.variances[model][origin]),
      errors: FROM_RESIDUALS[tail](history.sortedResiduals(model, origin, 1)),
    };
  }

  private simulationOf(): PathSimulation {
    const { horizon, paths, seed, simd } = this.terms;
    if (latestDraws?.seed !== seed) latestDraws = new Draws(seed);
    return (this.simulation ??= {
      horizon,
      paths,
      draws: latestDraws,
      rows: PathRows.of(simd ?? chooseInstructionSet()),
    });
  }
}
