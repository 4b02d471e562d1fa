// Brownlees and Gallo's tables of forecasts of realized volatility. Errors are in percent a day.
import { gather } from '../../evaluate/losses.js';
import { chargeGaps, coveredOrigins, gapsOf, originsWithOutcome, rangeOf } from '../../evaluate/sample.js';
import { blend, type Contender } from '../../select/forecasters.js';
import { formatMemId, NARROW, parseMemId, wideRegressors } from '../../models/mem/subsets.js';
import { mean } from '../../statistics/sums.js';
import type { RunStore } from '../../store/store.js';
import { planField, type Field } from '../comparison.js';
import type { History } from '../history.js';
import { orNull } from '../loss-ranking.js';
import type { Cell, TableBody } from './table.js';

const PICKS = ['aic', 'bic', 'fic-mse', 'fic-mae'];
const STRATEGIES = [...PICKS, ...PICKS.map((id) => `avg-${id}`)];

/** The paper's eight strategies, and then the wide and the narrow model. */
export function memField(store: RunStore, history: History): Field {
  const ends = [...new Set([formatMemId(wideRegressors(store.settings)), NARROW])];
  const field = planField(store, { models: ends, strategies: STRATEGIES }).assemble(history);
  const place = ({ id }: Contender): number => [...STRATEGIES, ...ends].indexOf(id);
  return { ...field, contenders: field.contenders.toSorted((left, right) => place(left) - place(right)) };
}

export const labelOfContender = ({ id, kind }: Pick<Contender, 'id' | 'kind'>): string =>
  kind === 'strategy' ? id : id === NARROW ? 'narrow' : 'wide';

export function memForecastTable(store: RunStore, history: History, table: number): TableBody {
  const { contenders } = memField(store, history);
  const regressors = wideRegressors(store.settings);
  const subsets = history.models.map(({ id }) => parseMemId(id));
  const wide = subsets.findIndex(({ length }) => length === regressors.length);
  const included = regressors.map((name) => subsets.map((subset) => Number(subset.includes(name))));
  const volatilities = history.nextVolatilities();
  const origins = coveredOrigins(history.tomorrow.variances, originsWithOutcome(volatilities));
  const ownOrigins = ({ variances }: Contender): Int32Array => origins.filter((origin) => variances[origin] > 0);
  const daily = (contender: Contender, valueAt: (origin: number) => number): number =>
    mean(Float64Array.from(ownOrigins(contender), valueAt).filter(Number.isFinite));
  const range = rangeOf(subsets.length, (model, origin) =>
    history.tomorrow.variances[model][origin] > 0 ? history.stored('forecast')[model][origin] : NaN,
  );
  const blended = ({ allocation }: Contender, name: string, origin: number): number => {
    const values = history.stored(name);
    return blend(allocation(origin), (model) => values[model][origin]);
  };
  const errors = (contender: Contender): Cell[] => {
    const forecasts = volatilities.map((_, origin) => blended(contender, 'forecast', origin));
    const missesOf = (values: Float64Array, outcomes: Float64Array): Float64Array =>
      values.map((value, at) => Math.abs(outcomes[at] - value));
    const gaps = gapsOf(forecasts, volatilities, range);
    const misses = gather(chargeGaps(missesOf(forecasts, volatilities), gaps, volatilities, missesOf), origins);
    return [orNull(Math.sqrt(mean(misses.map((miss) => miss ** 2)))), orNull(mean(misses))];
  };
  const gammaNorm = (shares: ReturnType<Contender['allocation']>, origin: number): number =>
    Math.hypot(
      ...regressors.map((name, at) => {
        const gammas = history.stored(`gamma_${name}`);
        return blend(shares, (model) => (included[at][model] ? gammas[model][origin] : 0));
      }),
    );
  const over = `over ${origins.length} days`;

  if (table === 4) {
    const rows = contenders
      .filter(({ kind }) => kind === 'model')
      .map((model) => [labelOfContender(model), store.settings.window, ...errors(model)]);
    return {
      title: `Errors of the wide and the narrow model ${over}`,
      columns: ['model', 'window', 'RMSPE', 'MAPE'],
      rows,
    };
  }
  if (table === 5) {
    const rows = contenders.map((contender) => [
      labelOfContender(contender),
      ...errors(contender),
      orNull(
        100 *
          daily(
            contender,
            (origin) =>
              1 - gammaNorm(contender.allocation(origin), origin) / gammaNorm([{ model: wide, weight: 1 }], origin),
          ),
      ),
      orNull(daily(contender, (origin) => blended(contender, 'alpha', origin) + blended(contender, 'beta', origin))),
    ]);
    return {
      title: `Errors, mean reduction in the norm of gamma, and mean persistence ${over}`,
      columns: ['strategy', 'RMSPE', 'MAPE', 'norm reduction %', 'persistence'],
      rows,
    };
  }
  const rows = contenders
    .filter(({ kind }) => kind === 'strategy')
    .map((contender) => {
      const { id, allocation } = contender;
      const weights = Array.from(ownOrigins(contender), (origin) => {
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
