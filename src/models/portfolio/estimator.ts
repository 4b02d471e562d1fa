// Sweeps multivariate specifications. Whatever several of them share is fitted, filtered or factorized once.
import { labelOf } from '../../data/series.js';
import { joinWarnings } from '../../fit/warnings.js';
import { columnOf } from '../dataset.js';
import type { Design, Refit, Sample } from '../design.js';
import type { Estimator, Runtime, Recorder } from '../kind.js';
import { CorrelationFitter } from './correlations.js';
import { keyOfFilter } from './filters.js';
import { AssetWindow, stagesOf, type StageInput, type Stage } from './asset-window.js';
import { FILTER_DAYS, isDynamic, parseSpecification, type Specification } from './ids.js';
import { LatentFitter } from './latent.js';
import { Correlation, portfolioVariance } from './matrices.js';
import { processOf, type Process } from './process.js';
import { independentTerms, type Terms } from './terms.js';
import { RANKING_DISTRIBUTIONS, FilteredTerms, logDensity } from './ranking.js';
import { merge, nothingFitted, StageFitter, type Fitted } from './stages.js';

/** Stored beside the ranking likelihood under the normal distribution. */
export const PORTFOLIO_DETAILS: readonly string[] = ['loglik_t8', 'loglik_t6', 'estimation_loglik'];

function groupBy<Item>(items: readonly Item[], keyOf: (item: Item) => string): Item[][] {
  return [...new Set(items.map(keyOf))].map((key) => items.filter((item) => keyOf(item) === key));
}

interface FittedSpecification extends Exclude<Fitted, string> {
  readonly model: number;
  readonly assetWindow: AssetWindow;
  readonly process: Process;
  readonly terms: Terms;
}

export class PortfolioEstimator implements Estimator {
  private readonly names: readonly string[];
  private readonly specifications: readonly Specification[];
  private readonly stages: readonly (readonly [StageInput, StageFitter])[];
  private readonly correlations: readonly CorrelationFitter[];
  private readonly latent: LatentFitter | undefined;

  constructor(
    { models, starts, assets = [] }: Design,
    private readonly runtime: Runtime,
  ) {
    this.names = assets;
    const specifications = (this.specifications = models.map(parseSpecification));
    this.stages = groupBy(specifications.flatMap(stagesOf), ({ source }) => source).map((stages) => [
      stages[0].source,
      new StageFitter(stages[0].source, [...new Set(stages.map(({ model }) => model))], starts, runtime),
    ]);
    const dynamic = groupBy(
      specifications.filter(({ kind }) => isDynamic(kind)),
      ({ kind, composite }) => `${kind} ${composite}`,
    );
    this.correlations = dynamic.map((group) => new CorrelationFitter(group, assets.length, starts, runtime));
    const latent = specifications.filter(({ kind }) => kind === 'hrs');
    this.latent = latent.length > 0 ? new LatentFitter(latent, assets, starts, runtime) : undefined;
  }

  async fit(sample: Sample, blocks: readonly (readonly Refit[])[], recorder: Recorder): Promise<void> {
    const history = this.names.map((name) => columnOf(sample, name));
    for (const refits of blocks) {
      const assetWindows = refits.map(
        (refit) => new AssetWindow(this.names, history, refit, this.runtime.kernels.simd),
      );
      const fitted = await this.estimate(assetWindows);
      const filtered = new FilteredTerms(assetWindows);
      const candidates: FittedSpecification[] = [];
      for (const [at, assetWindow] of assetWindows.entries()) {
        await this.runtime.pause?.();
        this.specifications.forEach((specification, model) => {
          const result =
            this.findShortage(specification, assetWindow) ?? fitted.get(specification.id)?.[at] ?? nothingFitted();
          if (typeof result === 'string') return recorder.fail(assetWindow.refit, model, result);
          const process = processOf(assetWindow, specification, result.estimates);
          if (typeof process === 'string') return recorder.fail(assetWindow.refit, model, process);
          const filterKey = specification.correlations ? keyOfFilter(specification.correlations) : '';
          const terms = process.terms?.() ?? filtered.request(assetWindow, specification, filterKey, result.estimates);
          candidates.push({ ...result, model, assetWindow, process, terms });
        });
      }
      filtered.run();
      for (const candidate of candidates) this.record(sample, candidate, recorder);
      recorder.advance(refits.length);
    }
  }

  private findShortage({ kind, correlations }: Specification, { refit }: AssetWindow): string | undefined {
    const days = correlations?.days ?? (kind === 'dp' || kind === 'hrs' ? Infinity : refit.length - 1);
    return days < this.names.length
      ? `its matrix is singular: ${this.names.length} assets, from only ${days} days`
      : undefined;
  }

  private async estimate(assetWindows: readonly AssetWindow[]): Promise<Map<string, Fitted[]>> {
    const bySource = new Map<StageInput, Map<string, Fitted[]>>();
    for (const [source, fitter] of this.stages) bySource.set(source, await fitter.fit(assetWindows));
    const resultsOf = ({ source, model }: Stage): Fitted[] => bySource.get(source)?.get(model) ?? [];
    const observedLoadings = ({ loadings }: AssetWindow): Fitted => ({
      estimates: new Map(this.names.map((name, at) => [`${name}.loading`, loadings[at]])),
      onBoundary: false,
      warnings: [],
    });
    const fitted = new Map(
      this.specifications.map((specification) => {
        const stages = stagesOf(specification).map(resultsOf);
        const partsAt = (assetWindow: AssetWindow, at: number): Fitted[] => [
          ...(specification.kind === 'dp' ? [observedLoadings(assetWindow)] : []),
          ...stages.map((results) => results[at]),
        ];
        return [specification.id, assetWindows.map((assetWindow, at) => merge(partsAt(assetWindow, at)))];
      }),
    );
    for (const fitter of this.correlations) await fitter.fit(assetWindows, fitted);
    await this.latent?.fit(assetWindows, fitted);
    return fitted;
  }

  /** The Gaussian likelihood of the whole window. With filtered correlations, only the assets' own are estimated. */
  private estimationLoglik({ model, assetWindow, estimates, terms }: FittedSpecification): number {
    const specification = this.specifications[model];
    if (specification.variances) return NaN;
    const [stage] = stagesOf(specification);
    const alone = (): Terms => independentTerms(assetWindow.assets, assetWindow.variances(stage, estimates));
    return logDensity(
      specification.correlations ? assetWindow.once(`alone ${specification.p} ${specification.q}`, alone) : terms,
      0,
      assetWindow.refit.length,
      this.names.length,
      Infinity,
    );
  }

  private record(sample: Sample, candidate: FittedSpecification, recorder: Recorder): void {
    const { model, assetWindow, process, terms, estimates, onBoundary, onDevice, warnings } = candidate;
    const { refit } = assetWindow;
    if (onDevice) recorder.markOnDevice(refit, model);
    const size = this.names.length;
    const [weights, correlation] = [new Float64Array(size).fill(1 / size), new Correlation(size)];
    const [distributions, estimation] = [Object.values(RANKING_DISTRIBUTIONS), this.estimationLoglik(candidate)];
    let [totals, summed] = [distributions.map(() => 0), FILTER_DAYS];
    process.covariances((origin, covariance) => {
      const stop = refit.length + origin;
      totals = totals.map((total, at) => total + logDensity(terms, summed, stop, size, distributions[at]));
      summed = stop;
      let fault: string | undefined;
      if (!totals.every(Number.isFinite)) {
        const day = terms.logDeterminants.findIndex(
          (value, at) => at >= FILTER_DAYS && !Number.isFinite(value + terms.quadratics[at]),
        );
        fault = `its matrix is singular at ${labelOf(sample, refit.start + day)}`;
      } else if (Number.isNaN(correlation.factorize(covariance))) fault = 'its forecast matrix is singular';
      const [loglik, ...others] = totals;
      const variance = portfolioVariance(covariance, weights);
      recorder.record(refit, model, origin, {
        status: onBoundary ? 'boundary' : 'converged',
        loglik,
        mean: 0,
        variance,
        values: [...others, estimation],
        fault,
        warning: joinWarnings(warnings),
      });
      if (origin === 0 && !fault) recorder.list(refit, model, estimates);
    });
  }
}
