// Brownlees and Gallo's tables of forecasts of realized volatility. Errors are in percent a day.
import { gather } from '../../evaluate/losses.js';
import { chargeGaps, coveredOrigins, gapsOf, originsWithOutcome, rangeOf } from '../../evaluate/sample.js';
import { blend, type Forecaster } from '../../select/forecasters.js';
import { formatMemId, NARROW, parseMemId, wideRegressors } from '../../models/mem/subsets.js';
import { mean } from '../../statistics/sums.js';
import type { RunStore } from '../../store/store.js';
import { planComparison, type ComparisonSet } from '../comparison.js';
import type { History } from '../history.js';
import { orNull } from '../loss-ranking.js';
import type { Cell, TableBody } from './table.js';

const PICKS = ['aic', 'bic', 'fic-mse', 'fic-mae'];
const STRATEGIES = [...PICKS, ...PICKS.map((id) => `avg-${id}`)];

/** The paper's eight strategies, and then the wide and the narrow model. */
export function memComparison(store: RunStore, history: History): ComparisonSet {
  const ends = [...new Set([formatMemId(wideRegressors(store.settings)), NARROW])];
  const comparison = planComparison(store, { models: ends, strategies: STRATEGIES }).assemble(history);
  const place = ({ id }: Forecaster): number => [...STRATEGIES, ...ends].indexOf(id);
  return { ...comparison, forecasters: comparison.forecasters.toSorted((left, right) => place(left) - place(right)) };
}

export const labelOfForecaster = ({ id, kind }: Pick<Forecaster, 'id' | 'kind'>): string =>
  kind === 'strategy' ? id : id === NARROW ? 'narrow' : 'wide';

export function memForecastTable(store: RunStore, history: History, table: number): TableBody {
  const { forecasters } = memComparison(store, history);
  const regressors = wideRegressors(store.settings);
  const subsets = history.models.map(({ id }) => parseMemId(id));
  const wide = subsets.findIndex(({ length }) => length === regressors.length);
  const included = regressors.map((name) => subsets.map((subset) => Number(subset.includes(name))));
  const volatilities = history.nextVolatilities();
  const origins = coveredOrigins(history.tomorrow.variances, originsWithOutcome(volatilities));
  const ownOrigins = ({ variances }: Forecaster): Int32Array => origins.filter((origin) => variances[origin] > 0);
  const daily = (forecaster: Forecaster, valueAt: (origin: number) => number): number =>
    mean(Float64Array.from(ownOrigins(forecaster), valueAt).filter(Number.isFinite));
  const range = rangeOf(subsets.length, (model, origin) =>
    history.tomorrow.variances[model][origin] > 0 ? history.stored('forecast')[model][origin] : NaN,
  );
  const blended = ({ allocation }: Forecaster, name: string, origin: number): number => {
    const values = history.stored(name);
    return blend(allocation(origin), (model) => values[model][origin]);
  };
  const errors = (forecaster: Forecaster): Cell[] => {
    const forecasts = volatilities.map((_, origin) => blended(forecaster, 'forecast', origin));
    const missesOf = (values: Float64Array, outcomes: Float64Array): Float64Array =>
      values.map((value, at) => Math.abs(outcomes[at] - value));
    const gaps = gapsOf(forecasts, volatilities, range);
    const misses = gather(chargeGaps(missesOf(forecasts, volatilities), gaps, volatilities, missesOf), origins);
    return [orNull(Math.sqrt(mean(misses.map((miss) => miss ** 2)))), orNull(mean(misses))];
  };
  const gammaNorm = (shares: ReturnType<Forecaster['allocation']>, origin: number): number =>
    Math.hypot(
      ...regressors.map((name, at) => {
        const gammas = history.stored(`gamma_${name}`);
        return blend(shares, (model) => (included[at][model] ? gammas[model][origin] : 0));
      }),
    );
  const over = `over ${origins.length} days`;

  if (table === 4) {
    const rows = forecasters
      .filter(({ kind }) => kind === 'model')
      .map((model) => [labelOfForecaster(model), store.settings.window, ...errors(model)]);
    return {
      title: `Errors of the wide and the narrow model ${over}`,
      columns: ['model', 'window', 'RMSPE', 'MAPE'],
      rows,
    };
  }
  if (table === 5) {
    const rows = forecasters.map((forecaster) => [
      labelOfForecaster(forecaster),
      ...errors(forecaster),
      orNull(
        100 *
          daily(
            forecaster,
            (origin) =>
              1 - gammaNorm(forecaster.allocation(origin), origin) / gammaNorm([{ model: wide, weight: 1 }], origin),
          ),
      ),
      orNull(daily(forecaster, (origin) => blended(forecaster, 'alpha', origin) + blended(forecaster, 'beta', origin))),
    ]);
    return {
      title: `Errors, mean reduction in the norm of gamma, and mean persistence ${over}`,
      columns: ['strategy', 'RMSPE', 'MAPE', 'norm reduction %', 'persistence'],
      rows,
    };
  }
  const rows = forecasters
    .filter(({ kind }) => kind === 'strategy')
    .map((forecaster) => {
      const { id, allocation } = forecaster;
      const weights = Array.from(ownOrigins(forecaster), (origin) => {
        const shares = allocation(origin);
        return included.map((flags) => blend(shares, (model) => flags[model]));
      });
      return [id, ...regressors.map((_, at) => orNull(100 * mean(Float64Array.from(weights, (day) => day[at]))))];
    });
  return {
    title: `Percent of days on which each regressor is picked, or its mean weight, ${over}`,
    columns: ['strategy', ...regressors],
    rows,
  };
}
