// Fits the latent-factor models, starting from the observed factor's loadings and the models of its residuals.
import { inAssetOrder } from '../../../kernels/factor.js';
import { parameterNames } from '../../../kernels/model.js';
import { linkByName, type Candidate } from '../../fit/candidate.js';
import { factorsToDataUnits, toReported } from '../../fit/scaling.js';
import { dot } from '../../statistics/linear-algebra.js';
import { interleave } from '../dataset.js';
import { Engine } from '../engine.js';
import type { Runtime } from '../kind.js';
import type { AssetWindow } from './asset-window.js';
import type { Specification } from './ids.js';
import { latentModel, latentWindow } from './process.js';
import type { Fitted } from './stages.js';

/** The shader grows with the assets, and so does the number of its threads. */
export const MOST_LATENT_ON_GPU = 64;
export const MOST_LATENT_ASSETS = 250;

/** For each asset, the starting values of its parameters in the window's scale. */
function assetStarts(assetWindow: AssetWindow, multipliers: readonly number[], residuals: Fitted): number[] {
  const [factor] = assetWindow.series('factor');
  const size = Math.sqrt(dot(factor, factor, assetWindow.refit.length) / assetWindow.refit.length);
  return assetWindow.names.flatMap((name, at) => {
    const loading = Math.max(-0.95, Math.min(0.95, 0.95 * assetWindow.loadings[at] * size * multipliers[at]));
    const known = (parameter: string): number | undefined =>
      typeof residuals === 'string' ? undefined : residuals.estimates.get(`${name}.${parameter}`);
    const [alpha1, beta1] = [known('alpha1') ?? 0.05, known('beta1') ?? 0.9];
    return inAssetOrder({ loading, omega: (1 - loading ** 2) * Math.max(1 - alpha1 - beta1, 1e-3), alpha1, beta1 });
  });
}

export class LatentFitter {
  private readonly candidates: readonly Candidate[];
  private readonly engine: Engine;

  constructor(specifications: readonly Specification[], names: readonly string[], starts: number, runtime: Runtime) {
    const models = specifications.map((specification) => latentModel(specification, names).model);
    const pairs = specifications.flatMap((outer, larger) =>
      specifications.flatMap((inner, smaller) =>
        outer.p >= inner.p && outer.q >= inner.q && outer.p + outer.q === inner.p + inner.q + 1
          ? [[larger, smaller] as const]
          : [],
      ),
    );
    this.candidates = linkByName(models, pairs).map((all, at) => {
      const neighbours = all.filter(({ nested }) => nested);
      const follows = neighbours.some(({ index }) => specifications[index].p > 0);
      return { model: models[at], neighbours, follows, nesting: 'hrs' };
    });
    this.engine = new Engine(
      this.candidates,
      starts,
      names.length > MOST_LATENT_ON_GPU ? { ...runtime, gpu: undefined } : runtime,
    );
  }

  async fit(
    assetWindows: readonly AssetWindow[],
    residuals: readonly Fitted[],
    fitted: Map<string, Fitted[]>,
  ): Promise<void> {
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
          window: {
            ...window,
            statistics: [...window.statistics, ...assetStarts(assetWindow, window.multipliers, residuals[at])],
          },
        },
      ];
    });
    await this.engine.run(interleave(assetWindows[0].history), [slots], (index, done, results, onDevice) => {
      const { model } = this.candidates[index];
      done.forEach(({ at, window }, place) => {
        const result = results[place];
        if (result.status === 'failed') return void (byModel[index][at] = result.reason);
        const values = toReported(model, result.maximum.position, factorsToDataUnits(window));
        byModel[index][at] = {
          estimates: new Map(parameterNames(model).map((name, position) => [name, values[position]])),
          onBoundary: result.status === 'boundary',
          onDevice: onDevice[place],
        };
      });
    });
    this.candidates.forEach(({ model }, index) => fitted.set(model.id, byModel[index]));
  }
}
