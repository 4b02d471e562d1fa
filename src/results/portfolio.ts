// A multivariate run seen through one portfolio. Covariance matrices are not stored: they are filtered again.
import { labelOf } from '../data/series.js';
import type { Share } from '../select/weights.js';
import { columnOf } from '../models/dataset.js';
import { AssetWindow } from '../models/portfolio/frame.js';
import { parseSpecification } from '../models/portfolio/ids.js';
import { portfolioVariance, times, toMatrix, triangleOf } from '../models/portfolio/matrices.js';
import { processOf } from '../models/portfolio/process.js';
import { holdingsOf, remarksOnWeights, type WeightsOption } from '../models/portfolio/weights.js';
import { planBlock } from '../store/plan.js';
import type { RunStore } from '../store/store.js';

/** Tomorrow's risk, asset by asset. */
export interface AssetRisk {
  readonly assets: readonly string[];
  readonly weights: readonly number[];
  readonly covariance: readonly (readonly number[])[];
  readonly correlation: readonly (readonly number[])[];
  /** Each asset's part of the portfolio's variance. They sum to one, and a hedge's is negative. */
  readonly riskShares: readonly number[];
}

export class Portfolio {
  private readonly names: readonly string[];
  private readonly history: readonly Float64Array[];
  /** At each origin. */
  private readonly holdings: readonly (Float64Array | undefined)[];

  /** @param stored each model's variance of the equally weighted portfolio, which shows where it has a forecast */
  constructor(
    private readonly store: RunStore,
    private readonly stored: readonly Float64Array[],
    private readonly weights: WeightsOption = 'equal',
  ) {
    const sample = store.readSeries(0);
    this.names = store.settings.assets ?? [];
    this.history = this.names.map((name) => columnOf(sample, name));
    const holdingsAt = holdingsOf(weights, this.names, labelOf(sample, sample.returns.length - 1));
    this.holdings = Array.from(stored[0], (_, origin) =>
      holdingsAt(labelOf(sample, store.settings.window - 1 + origin)),
    );
  }

  /** Unlike `assetRisk`, this needs no forecast. */
  describe(): { assets: readonly string[]; warnings: readonly string[] } {
    return { assets: this.names, warnings: remarksOnWeights(this.weights) };
  }

  /** On the day after each origin, for the weights held at that origin. */
  nextReturns(): Float64Array {
    const row = (origin: number): number => this.store.settings.window + origin;
    return Float64Array.from(
      this.holdings,
      (held, origin) => held?.reduce((total, weight, at) => total + weight * this.history[at][row(origin)], 0) ?? NaN,
    );
  }

  variances(): readonly Float64Array[] {
    if (this.weights === 'equal') return this.stored;
    const variances = this.stored.map((values) => values.map(() => NaN));
    this.visitCovariances([...this.stored.keys()], 0, (model, origin, covariance) => {
      const held = this.holdings[origin];
      if (held) variances[model][origin] = portfolioVariance(covariance, held);
    });
    return variances;
  }

  /** At the last origin, for a model or an average. */
  assetRisk(shares: readonly Share[]): AssetRisk {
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
    };
  }

  private visitCovariances(
    models: readonly number[],
    firstOrigin: number,
    visit: (model: number, origin: number, covariance: Float64Array) => void,
  ): void {
    const { store } = this;
    const { settings } = store;
    for (let number = 0; number < store.blockCount(0); number++) {
      const refits = planBlock(settings, this.history[0].length, number).filter(
        (refit) => refit.origin + refit.origins - settings.window >= firstOrigin,
      );
      if (refits.length === 0) continue;
      const estimatesOf = store.readListed(0, number);
      for (const refit of refits) {
        const [frame, first] = [new AssetWindow(this.names, this.history, refit), refit.origin - settings.window + 1];
        for (const model of models.filter((place) => this.stored[place][first] > 0)) {
          const id = settings.models[model];
          const process = processOf(frame, parseSpecification(id), estimatesOf(id, refit.origin));
          if (typeof process === 'string') throw new Error(`${id} was stored, but now ${process}`);
          process.covariances(
            (day, covariance) =>
              first + day >= firstOrigin &&
              this.stored[model][first + day] > 0 &&
              visit(model, first + day, covariance),
          );
        }
      }
    }
  }
}
