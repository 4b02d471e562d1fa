// A multivariate run seen through one portfolio. Covariance matrices are not stored: they are filtered again.
import { labelOf } from '../../data/series.js';
import { columnOf } from '../dataset.js';
import type { Design, Sample } from '../design.js';
import { sumAfter, type AssetRisk, type StoredForecasts, type View, type WeightsOption } from '../view.js';
import { remarksOnWeights } from '../weight-forms.js';
import { AssetWindow } from './asset-window.js';
import { parseSpecification } from './ids.js';
import { portfolioVariance, times, toMatrix, triangleOf } from './matrices.js';
import { processOf } from './process.js';
import { holdingsOf } from './weights.js';

export class PortfolioView implements View {
  private readonly names: readonly string[];
  private readonly history: readonly Float64Array[];
  /** At each origin. */
  private readonly holdings: readonly (Float64Array | undefined)[];

  /** @param stored its variances are the equally weighted portfolio's, and show where each model has a forecast */
  constructor(
    sample: Sample,
    private readonly design: Design,
    private readonly stored: StoredForecasts,
    private readonly weights: WeightsOption = 'equal',
  ) {
    this.names = design.assets ?? [];
    this.history = this.names.map((name) => columnOf(sample, name));
    const holdingsAt = holdingsOf(weights, this.names, labelOf(sample, sample.returns.length - 1));
    this.holdings = Array.from(stored.variances[0], (_, origin) =>
      holdingsAt(labelOf(sample, stored.firstRow + origin)),
    );
  }

  get portfolio(): View['portfolio'] {
    return { assets: this.names, warnings: remarksOnWeights(this.weights) };
  }

  holdingsAt(origin: number): Float64Array | undefined {
    return this.holdings[origin];
  }

  /** For the weights held at each origin. */
  nextReturns(horizon: number): Float64Array {
    const returnOf = (asset: number, origin: number): number =>
      sumAfter(this.history[asset], this.stored.firstRow + origin, horizon);
    return Float64Array.from(
      this.holdings,
      (held, origin) => held?.reduce((total, weight, at) => total + weight * returnOf(at, origin), 0) ?? NaN,
    );
  }

  variances(): readonly Float64Array[] {
    if (this.weights === 'equal') return this.stored.variances;
    const variances = this.stored.variances.map((values) => values.map(() => NaN));
    this.visitCovariances([...variances.keys()], 0, (model, origin, covariance) => {
      const held = this.holdings[origin];
      if (held) variances[model][origin] = portfolioVariance(covariance, held);
    });
    return variances;
  }

  assetRisk(shares: readonly { readonly model: number; readonly weight: number }[]): AssetRisk {
    const last = this.holdings.length - 1;
    const [blended, weightOf] = [
      triangleOf(this.names.length),
      new Map(shares.map(({ model, weight }) => [model, weight])),
    ];
    this.visitCovariances([...weightOf.keys()], last, (model, _origin, covariance) =>
      covariance.forEach((value, cell) => (blended[cell] += (weightOf.get(model) ?? 0) * value)),
    );
    const held = this.holdings[last] ?? new Float64Array(0);
    const [covariance, total] = [toMatrix(blended, held.length).to2DArray(), portfolioVariance(blended, held)];
    return {
      assets: this.names,
      weights: [...held],
      covariance,
      correlation: covariance.map((values, row) =>
        values.map((value, column) =>
          row === column ? 1 : value / Math.sqrt(covariance[row][row] * covariance[column][column]),
        ),
      ),
      riskShares: Array.from(times(blended, held), (value, at) => (value * held[at]) / total),
      warnings: remarksOnWeights(this.weights),
    };
  }

  private visitCovariances(
    models: readonly number[],
    firstOrigin: number,
    visit: (model: number, origin: number, covariance: Float64Array) => void,
  ): void {
    const { firstRow, variances, refitsFrom } = this.stored;
    for (const { refit, estimatesOf } of refitsFrom(firstOrigin)) {
      const [window, first] = [new AssetWindow(this.names, this.history, refit, 'wasm'), refit.origin - firstRow];
      for (const model of models.filter((place) => variances[place][first] > 0)) {
        const id = this.design.models[model];
        const process = processOf(window, parseSpecification(id), estimatesOf(id));
        if (typeof process === 'string') throw new Error(`${id} was stored, but now ${process}`);
        process.covariances(
          (day, covariance) =>
            first + day >= firstOrigin && variances[model][first + day] > 0 && visit(model, first + day, covariance),
        );
      }
    }
  }
}
