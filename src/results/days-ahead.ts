// The forecast of each day after the last origin.
import type { DaysAhead } from '../models/paths/simulation.js';
import { blend, type Forecaster } from '../select/forecasters.js';
import { orNull } from './loss-ranking.js';
import type { Predictive } from './predictive.js';
import { projectDays } from './projection.js';

export interface DayAhead {
  /** 1 for tomorrow. */
  readonly day: number;
  readonly mean: number | null;
  readonly variance: number | null;
  readonly volatility: number | null;
}

/** Gives them for any forecaster. Each model's are worked out once, from its own distribution whatever the tail. */
export function daysAheadIn(given: Predictive): (forecaster: Pick<Forecaster, 'allocation'>) => DayAhead[] {
  const predictive = given.with({ tail: 'model' });
  const { history, terms, outcomes } = predictive;
  const last = outcomes.length - 1;
  const known: (DaysAhead | undefined)[] = [];
  const simulated = (model: number): DaysAhead | undefined => {
    const days = predictive.simulate(model, last, true)?.daysAhead;
    if (days) days.variances[0] = history.tomorrow.variances[model][last];
    return days;
  };
  const daysOf = (model: number): DaysAhead | undefined =>
    (known[model] ??=
      projectDays(history.fits, history.models[model].id, model, last, terms.horizon, terms.multistep) ??
      simulated(model));
  return ({ allocation }) => {
    const shares = allocation(last);
    return Array.from({ length: terms.horizon }, (_, day) => {
      const varianceOf = (model: number): number => daysOf(model)?.variances[day] ?? NaN;
      const variance = history.averagesDeviations
        ? blend(shares, (model) => Math.sqrt(varianceOf(model))) ** 2
        : blend(shares, varianceOf);
      const mean = blend(shares, (model) => daysOf(model)?.means[day] ?? NaN);
      return { day: day + 1, mean: orNull(mean), variance: orNull(variance), volatility: orNull(Math.sqrt(variance)) };
    });
  };
}
