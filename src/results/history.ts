// One series of a stored run, read into the form that the selector takes.
import type { InstructionSet } from '../../kernels/simd/format.js';
import { labelOf, type Day } from '../data/series.js';
import { aic, bic } from '../fit/status.js';
import type { Forecasts, ModelSet } from '../select/model-set.js';
import { traitsIn } from '../models/catalog.js';
import type { Sample } from '../models/design.js';
import type { Traits } from '../models/kind.js';
import { largestOf, type Multistep } from '../models/projection.js';
import { likelihoodColumn, type DistributionOptions, type View } from '../models/view.js';
import { percentMeasure, unitsOf } from '../models/realized.js';
import { sortedCopy } from '../statistics/samples.js';
import { sum } from '../statistics/sums.js';
import { countOrigins, originsPerBlock, planRefit, type Settings } from '../store/plan.js';
import type { RunStore } from '../store/store.js';
import { countFits, type FitCounts } from './fit-counts.js';
import { project } from './projection.js';
import { StoredFits } from './stored-fits.js';
import { viewOf } from './view.js';

/** The stored criteria that all the models have. */
const sharedCriteria = (traits: readonly Traits[]): string[] =>
  traits[0].criteria?.filter((name) => traits.every(({ criteria }) => criteria?.includes(name))) ?? [];

const asId = (stored: string): string => stored.replaceAll('_', '-');

/** Likelihoods of different targets do not compare, so a run that mixes them has no information criteria. */
export const criterionNames = (traits: readonly Traits[]): string[] =>
  traits.every(({ target }) => target === traits[0].target) ? ['aic', 'bic', ...sharedCriteria(traits).map(asId)] : [];

export type HistoryOptions = DistributionOptions & { readonly simd?: InstructionSet };

export interface History extends ModelSet {
  readonly series: string;
  /** How many of the series' origins come before the first of its arrays. Its own origins are counted from there. */
  readonly first: number;
  readonly sample: Sample;
  readonly settings: Settings;
  /** Each model's. */
  readonly traits: readonly Traits[];
  readonly fits: StoredFits;
  /** A model's residuals over an origin's window, each times `sign`, in increasing order. */
  readonly sortedResiduals: (model: number, origin: number, sign: number) => Float64Array;
  /** The size of the largest return in that window. A portfolio's is that of its assets' mean, times its weights' sizes. */
  readonly largestReturn: (origin: number) => number;
  /** The day so many days after an origin, or null if it is past the data. */
  readonly dayAfter: (origin: number, days: number) => Day | null;
  readonly originAt: (origin: number) => Day;
  /** For each of its blocks. */
  readonly fitCounts: readonly FitCounts[];
  /** Each model's at the last origin. */
  readonly lastWarnings: readonly (string | null)[];
  /** A stored parameter or detail of each model, NaN where it has none. */
  readonly stored: (name: string) => readonly Float64Array[];
  /** The square root of rv on the day after each origin, in percent, and what multiplies a return to give percent. */
  readonly nextVolatilities: () => Float64Array;
  readonly toPercent: number;
  readonly view: View;
  /** The same forecasts, as forecasts of realized variance in the returns' units. */
  readonly ofRealizedVariance: (forecasts: Forecasts) => Forecasts;
  /** @param isWanted by default, every model is */
  readonly forecasts: (
    horizons: readonly number[],
    multistep: Multistep,
    isWanted?: (model: number) => boolean,
  ) => Iterable<Forecasts>;
}

/** @param from the blocks before this origin's are left out */
export function readHistory(store: RunStore, index: number, options: HistoryOptions = {}, from = 0): History {
  const { settings, manifest } = store;
  const series = store.readSeries(index);
  const firstBlock = Math.floor(from / originsPerBlock(settings));
  const first = firstBlock * originsPerBlock(settings);
  const [origins, firstRow] = [countOrigins(settings, series.returns.length) - first, settings.window - 1 + first];
  const count = settings.models.length;
  const traits = traitsIn(settings);
  const models = settings.models.map((id, model) => ({
    id,
    k: manifest.models[id].k,
    family: traits[model].family,
  }));
  const columns = (): Float64Array[] => models.map(() => new Float64Array(origins));
  const spread = (target: readonly Float64Array[], values: Float64Array, firstOrigin: number): void => {
    const start = firstOrigin - firstRow;
    for (let model = 0; model < count; model++) {
      const column = target[model];
      for (let row = model, origin = start; row < values.length; row += count) column[origin++] = values[row];
    }
  };

  const [means, variances, logliks] = [columns(), columns(), columns()];
  const likelihood = likelihoodColumn(options);
  const fitCounts: FitCounts[] = [];
  let lastWarnings: History['lastWarnings'] = [];
  for (let number = firstBlock; number < store.blockCount(index); number++) {
    const block = store.readBlock(index, number, likelihood === 'loglik' ? [] : [likelihood]);
    spread(means, block.mean, block.firstOrigin);
    spread(variances, block.variance, block.firstOrigin);
    spread(logliks, block.parameters.get(likelihood) ?? block.loglik, block.firstOrigin);
    fitCounts.push(countFits(settings, block));
    lastWarnings = block.warning.slice(-count);
  }

  const parameters = new Map([
    ['mean', means],
    ['variance', variances],
  ]);
  const parameter = (name: string): Float64Array[] => {
    let values = parameters.get(name);
    if (values) return values;
    parameters.set(name, (values = columns()));
    for (let number = firstBlock; number < store.blockCount(index); number++) {
      const block = store.readBlock(index, number, [name]);
      for (const stored of block.parameters.values()) spread(values, stored, block.firstOrigin);
    }
    return values;
  };

  const view = viewOf(store, index, first, variances, options.weights);
  const nextReturns = view.nextReturns(1);
  const isDaily = traits.some(({ hasDailyLikelihood }) => hasDailyLikelihood);
  const days = nextReturns.map(
    (_, origin) =>
      planRefit(settings, series.returns.length, Math.floor((first + origin) / settings.refitEvery)).length +
      (isDaily ? origin % settings.refitEvery : 0),
  );
  const tomorrow = { horizon: 1, means, variances: view.variances() };
  const criterion = (formula: typeof bic): Float64Array[] =>
    logliks.map((own, model) => {
      const [values, { k }, { droppedDays }] = [new Float64Array(origins), models[model], traits[model]];
      for (let origin = 0; origin < origins; origin++)
        values[origin] = formula(own[origin], k, days[origin] - droppedDays);
      return values;
    });
  const criteria = new Map<string, () => Float64Array[]>([
    ['aic', () => criterion(aic)],
    ['bic', () => criterion(bic)],
    ...sharedCriteria(traits).map((name) => [asId(name), () => parameter(name)] as const),
  ]);
  let known: History['criteria'] | undefined;
  const toPercent = unitsOf(series).returns;
  const fits = new StoredFits(store, index, firstBlock, options, options.simd);
  // Every tail of a model is made from the same ones.
  const sorted: { readonly key: number; readonly residuals: Float64Array }[] = [];
  return {
    series: series.name,
    first,
    sample: series,
    settings,
    traits,
    fits,
    sortedResiduals(model, origin, sign) {
      const key = sign * (origin + 1);
      if (sorted[model]?.key !== key) {
        const [{ first, row }, deviation] = [fits.rowsOf(origin), Math.sqrt(tomorrow.variances[model][origin])];
        sorted[model] = {
          key,
          residuals: sortedCopy(fits.filteredAt(model, origin).residuals(first, row, deviation), sign),
        };
      }
      return sorted[model].residuals;
    },
    largestReturn(origin) {
      const { first, row } = fits.rowsOf(origin);
      return largestOf(series.returns, first, row) * sum(Array.from(view.holdingsAt?.(origin) ?? [1], Math.abs));
    },
    models,
    nextReturns,
    tomorrow,
    get criteria() {
      return (known ??= Object.fromEntries(criterionNames(traits).map((name) => [name, criteria.get(name)?.() ?? []])));
    },
    averagesDeviations: traits.every(({ averagesDeviations }) => averagesDeviations),
    distributionOf: (model, origin) => traits[model].distribution((name) => parameter(name)[model][origin], options),
    stored: parameter,
    nextVolatilities() {
      const realized = percentMeasure(series, 'rv');
      return nextReturns.map((_, origin) => Math.sqrt(realized[firstRow + origin + 1]));
    },
    toPercent,
    view,
    ofRealizedVariance: (forecasts) => ({
      ...forecasts,
      variances: traits.map(({ realizedForecast }, model) =>
        realizedForecast
          ? forecasts.variances[model].map((variance, origin) =>
              // Past tomorrow, it grows as the variance does.
              variance > 0
                ? (realizedForecast((name) => parameter(name)[model][origin]) / toPercent ** 2) *
                  (variance / variances[model][origin])
                : NaN,
            )
          : forecasts.variances[model],
      ),
    }),
    dayAfter: (origin, later) => (origin + later < origins ? labelOf(series, firstRow + origin + later) : null),
    originAt: (origin) => labelOf(series, firstRow + origin),
    fitCounts,
    lastWarnings,
    *forecasts(horizons, multistep, isWanted = () => true) {
      if (horizons.includes(1)) yield tomorrow;
      const longer = horizons.filter((horizon) => horizon > 1);
      yield* project(settings, fits, tomorrow, longer, multistep, isWanted);
    },
  };
}

/** One series at a time, so that memory does not grow with their number. */
export const mapHistories = <Result>(
  store: RunStore,
  use: (history: History) => Result,
  options?: HistoryOptions,
): Result[] => store.places.map((index) => use(readHistory(store, index, options)));
