// Fits the latent-factor models, starting from the observed factor's loadings.
import { ASSET_PARAMETERS, inAssetOrder } from '../../../kernels/factor.js';
import { parameterNames } from '../../../kernels/model.js';
import { fixedShapes } from '../../../kernels/variance/shapes.js';
import type { Dataset, Window } from '../../backends/backend.js';
import type { SimdFilter } from '../../backends/filter.js';
import { linkByName, type Candidate } from '../../fit/candidate.js';
import { factorsToDataUnits, toReported } from '../../fit/scaling.js';
import type { Maximum, Solved } from '../../fit/status.js';
import { describeRival } from '../../fit/warnings.js';
import { dot } from '../../statistics/linear-algebra.js';
import { interleave } from '../dataset.js';
import { Engine } from '../engine.js';
import type { Runtime } from '../kind.js';
import type { AssetWindow } from './asset-window.js';
import { AssetSearch, LatentConditionalSearch } from './conditional.js';
import type { Specification } from './ids.js';
import { latentModel, latentWindow } from './process.js';
import type { Fitted } from './stages.js';

/** The shader grows with the assets, and so does the number of its threads. */
export const MOST_LATENT_ON_GPU = 64;
export const MOST_LATENT_ASSETS = 250;

/** For each asset, the starting values of its parameters in the window's scale. */
function assetStarts(assetWindow: AssetWindow, multipliers: readonly number[]): number[] {
  const [factor] = assetWindow.series('factor');
  const size = Math.sqrt(dot(factor, factor, assetWindow.refit.length) / assetWindow.refit.length);
  return assetWindow.names.flatMap((_, at) => {
    const loading = Math.max(-0.95, Math.min(0.95, 0.95 * assetWindow.loadings[at] * size * multipliers[at]));
    const {
      shocks: [alpha1],
      memory: [beta1],
    } = fixedShapes(1, 1)[0];
    return inAssetOrder({ loading, omega: (1 - loading ** 2) * (1 - alpha1 - beta1), alpha1, beta1 });
  });
}

/** For each asset whose forecast depends on which maximum is taken. @param filter of the model's variances */
function describeRivals(
  filter: SimdFilter,
  { values, columns }: Dataset,
  { start, length, statistics }: Window,
  result: Solved,
  names: readonly string[],
): string[] {
  if (result.rivals.length === 0) return [];
  const forecastOf = ({ position }: Maximum): number[] => {
    const rows = filter(position, statistics, values.subarray(start * columns), length + 1);
    const [common, ...own] = rows.subarray(length * (columns + 1), (length + 1) * (columns + 1));
    return own.map((variance, asset) => variance + common * position[asset * ASSET_PARAMETERS.length] ** 2);
  };
  const forecasts = new Map([result.maximum, ...result.rivals].map((maximum) => [maximum, forecastOf(maximum)]));
  return names.flatMap((name, asset) => {
    const warning = describeRival(result, (maximum) => forecasts.get(maximum)?.[asset] ?? NaN);
    return warning ? [`${name}: ${warning}`] : [];
  });
}

export class LatentFitter {
  private readonly candidates: readonly Candidate[];
  private readonly filters: readonly SimdFilter[];
  private readonly engine: Engine;

  constructor(specifications: readonly Specification[], names: readonly string[], starts: number, runtime: Runtime) {
    const latent = specifications.map((specification) => latentModel(specification, names));
    const models = latent.map(({ model }) => model);
    this.filters = latent.map(({ filter }) => filter);
    const assets = new AssetSearch(runtime.kernels);
    const pairs = specifications.flatMap((outer, larger) =>
      specifications.flatMap((inner, smaller) =>
        outer.p >= inner.p && outer.q >= inner.q && outer.p + outer.q === inner.p + inner.q + 1
          ? [[larger, smaller] as const]
          : [],
      ),
    );
    this.candidates = linkByName(models, pairs).map((all, at): Candidate => {
      const neighbours = all.filter(({ nested }) => nested);
      const follows = neighbours.some(({ index }) => specifications[index].p > 0);
      return {
        model: models[at],
        neighbours,
        follows,
        nesting: 'hrs',
        // The assets' maxima are the same at any order of the factor, so a nested model passes them on.
        conditional: follows ? undefined : new LatentConditionalSearch(latent[at].model, latent[at].filter, assets),
      };
    });
    this.engine = new Engine(
      this.candidates,
      starts,
      names.length > MOST_LATENT_ON_GPU ? { ...runtime, gpu: undefined } : runtime,
    );
  }

  async fit(assetWindows: readonly AssetWindow[], fitted: Map<string, Fitted[]>): Promise<void> {
    const byModel = this.candidates.map(() =>
      assetWindows.map((): Fitted => 'an asset has no returns but zero in this window'),
    );
    const slots = assetWindows.flatMap((assetWindow, at) => {
      const window = latentWindow(assetWindow);
      if (!window.multipliers.every(Number.isFinite)) return [];
      return [
        {
          at,
          number: assetWindow.refit.number,
          newDays: assetWindow.refit.newDays,
          window: {
            ...window,
            statistics: [...window.statistics, ...assetStarts(assetWindow, window.multipliers)],
          },
        },
      ];
    });
    const dataset = interleave(assetWindows[0].history);
    await this.engine.run(dataset, [slots], (index, done, results, onDevice) => {
      const { model } = this.candidates[index];
      done.forEach(({ at, window }, place) => {
        const result = results[place];
        if (result.status === 'failed') return void (byModel[index][at] = result.reason);
        const values = toReported(model, result.maximum.position, factorsToDataUnits(window));
        byModel[index][at] = {
          estimates: new Map(parameterNames(model).map((name, position) => [name, values[position]])),
          onBoundary: result.status === 'boundary',
          onDevice: onDevice[place],
          warnings: describeRivals(this.filters[index], dataset, window, result, assetWindows[at].names),
        };
      });
    });
    this.candidates.forEach(({ model }, index) => fitted.set(model.id, byModel[index]));
  }
}
