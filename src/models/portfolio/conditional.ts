// Starts for the latent-factor model. Each asset's own variance can have several maxima, and the whole model has one
// for each combination, which is too many to find by chance. So each asset is searched by itself, given the others.
import { ASSET_PARAMETERS, type FactorModel } from '../../../kernels/factor.js';
import { ownVarianceModel, acrossKink } from '../../../kernels/own-variance.js';
import type { Dataset, Point, Window } from '../../backends/backend.js';
import { compileSimdFilter, type SimdFilter } from '../../backends/filter.js';
import type { Kernels } from '../../backends/kernel.js';
import type { ConditionalSearch } from '../../fit/candidate.js';
import { Optimizer, type WindowSearch } from '../../fit/optimizer.js';
import type { Maximum } from '../../fit/status.js';

/** With one asset changed, the others' estimates can win back about this much log-likelihood. Twice it finds no more. */
const DOUBT = 1;
/** Each costs a local search of the whole model, and their number grows with the assets. */
const MOST_TRIED = 4;
/** Two ends are one maximum if no parameter differs by more, or if their log-likelihoods do not. */
const SAME_POSITION = 0.005;
const SAME_LOGLIK = 0.001;

/** The columns of kernels/own-variance.ts, asset after asset. @param variances each day's, as `FactorModel` lists them */
export function conditionalDataset(
  { values, columns }: Dataset,
  { window, parameters }: Point,
  variances: Float64Array,
): Dataset {
  const { start, length, multipliers } = window;
  const found = new Float64Array(3 * columns * length);
  for (let day = 0; day < length; day++) {
    const [row, first] = [(start + day) * columns, day * (columns + 1)];
    let [precision, signal] = [1 / variances[first], 0];
    for (let asset = 0; asset < columns; asset++) {
      const loading = parameters[asset * ASSET_PARAMETERS.length];
      const weight = loading / variances[first + 1 + asset];
      precision += weight * loading;
      signal += weight * values[row + asset] * multipliers[asset];
    }
    for (let asset = 0; asset < columns; asset++) {
      const loading = parameters[asset * ASSET_PARAMETERS.length];
      const weight = loading / variances[first + 1 + asset];
      const value = values[row + asset] * multipliers[asset];
      const [uncertainty, cell] = [1 / (precision - weight * loading), 3 * (asset * length + day)];
      found[cell] = value;
      found[cell + 1] = uncertainty * (signal - weight * value);
      found[cell + 2] = uncertainty;
    }
  }
  return { values: found, columns: 3 };
}

const isSame = (one: Maximum, other: Maximum): boolean =>
  Math.abs(one.loglik - other.loglik) < SAME_LOGLIK ||
  one.position.every((value, at) => Math.abs(value - other.position[at]) < SAME_POSITION);

/** Another maximum in one asset's parameters. */
interface Alternative {
  readonly asset: number;
  readonly position: readonly number[];
}

function withAlternatives(parameters: readonly number[], alternatives: readonly Alternative[]): number[] {
  const point = [...parameters];
  for (const { asset, position } of alternatives) point.splice(asset * position.length, position.length, ...position);
  return point;
}

interface AssetMaxima {
  /** The one that the point's own values lead to. */
  readonly nearest: Maximum | undefined;
  /** Best first. */
  readonly highest: readonly Maximum[];
}

/** Searches the assets of any latent-factor model, all at once but each by itself. */
export class AssetSearch {
  private readonly model = ownVarianceModel();
  private readonly optimizer: Optimizer;

  constructor(kernels: Kernels) {
    this.optimizer = new Optimizer([{ model: this.model, neighbours: [], follows: false }], { kernels });
  }

  /** @param withNearest whether each asset is also searched from the point's own values */
  run(dataset: Dataset, point: Point, variances: Float64Array, withNearest: boolean): AssetMaxima[] {
    const { model, optimizer } = this;
    const { length, multipliers } = point.window;
    const conditional = conditionalDataset(dataset, point, variances);
    const searches = multipliers.map((_, asset): WindowSearch[] => {
      const own = point.parameters.slice(asset * ASSET_PARAMETERS.length, (asset + 1) * ASSET_PARAMETERS.length);
      let mean = 0;
      for (let day = 0; day < length; day++) mean += variances[day * (multipliers.length + 1) + 1 + asset] / length;
      // The columns are scaled already.
      const statistics = [0, 1, 0, 1, 0, 1, own[0], mean];
      const window: Window = {
        start: asset * length,
        length,
        kurtosis: 0,
        longestRun: 1,
        multipliers: [1, 1, 1],
        statistics,
      };
      return [[...model.fixedStarts(statistics), ...acrossKink(own)], ...(withNearest ? [[own]] : [])].map((starts) => {
        const search = optimizer.open({ window, dataset: conditional, number: asset, leads: false });
        for (const start of starts) optimizer.begin(search, start);
        optimizer.solve(search);
        return search;
      });
    });
    optimizer.finish();
    const maximaOf = (search: WindowSearch): Maximum[] => {
      const result = optimizer.resultOf(search);
      optimizer.close(search);
      return result.status === 'failed' ? [] : [result.maximum, ...result.rivals];
    };
    return searches.map(([far, near]) => ({ nearest: near && maximaOf(near).at(0), highest: maximaOf(far) }));
  }
}

export class LatentConditionalSearch implements ConditionalSearch {
  private readonly densities: SimdFilter;

  constructor(
    model: FactorModel,
    private readonly variances: SimdFilter,
    private readonly assets: AssetSearch,
  ) {
    this.densities = compileSimdFilter(model.recursion, [model.recursion.logDensity]);
  }

  improve(dataset: Dataset, point: Point): number[] {
    return withAlternatives(
      point.parameters,
      this.searchAssets(dataset, point, false).flatMap(({ highest }, asset) =>
        highest.slice(0, 1).map(({ position }) => ({ asset, position })),
      ),
    );
  }

  startsFrom(dataset: Dataset, maximum: Point): number[][] {
    const { window, parameters } = maximum;
    const loglikAt = (point: readonly number[]): number =>
      this.run(this.densities, dataset, { window, parameters: point })
        .subarray(0, window.length)
        .reduce((total, density) => total + density);
    const others = this.searchAssets(dataset, maximum, true).flatMap(({ nearest, highest }, asset) =>
      highest.flatMap((other) => (nearest && isSame(other, nearest) ? [] : [{ asset, position: other.position }])),
    );
    const loglik = loglikAt(parameters);
    const promising = others
      .map((other) => ({ ...other, gain: loglikAt(withAlternatives(parameters, [other])) - loglik }))
      .filter(({ gain }) => gain > -DOUBT)
      .sort((one, other) => other.gain - one.gain);
    const higher = promising.filter(({ gain }) => gain > 0);
    // Of an asset's alternatives, the last is the one that stays.
    if (higher.length > 0) return [withAlternatives(parameters, higher.reverse())];
    return promising.slice(0, MOST_TRIED).map((other) => withAlternatives(parameters, [other]));
  }

  private searchAssets(dataset: Dataset, point: Point, withNearest: boolean): AssetMaxima[] {
    return this.assets.run(dataset, point, this.run(this.variances, dataset, point), withNearest);
  }

  private run(filter: SimdFilter, { values, columns }: Dataset, { window, parameters }: Point): Float64Array {
    return filter(parameters, window.statistics, values.subarray(window.start * columns), window.length);
  }
}
