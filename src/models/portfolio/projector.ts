// Runs a portfolio's stored fits again, for the replayed days of their windows and for their paths.
import { labelOf } from '../../data/series.js';
import { columnOf } from '../dataset.js';
import type { Design, Refit, Sample } from '../design.js';
import type { FilteredFit, Projector, ProjectorTools, StoredFit } from '../projection.js';
import { AssetWindow, remember } from './asset-window.js';
import { filterVariances, keyOfFilter } from './filters.js';
import { FILTER_DAYS, parseSpecification, type FilterWeights } from './ids.js';
import { resampledDays } from './path-errors.js';
import { simulateSources } from './paths.js';
import { RANKING_DISTRIBUTIONS } from './ranking.js';
import { errorsOf, exposuresOf, sourcesOf } from './sources.js';
import { holdingsOf, type Holdings } from './weights.js';

export class PortfolioProjector implements Projector {
  private readonly names: readonly string[];
  private readonly history: readonly Float64Array[];
  private readonly holdingsAt: Holdings;
  private readonly filtered = new Map<string, Float64Array[]>();
  /** The specifications of one refit share it, and refits are taken in turn. */
  private latest: AssetWindow | undefined;

  constructor(
    private readonly sample: Sample,
    design: Design,
    private readonly tools: ProjectorTools,
  ) {
    this.names = design.assets ?? [];
    this.history = this.names.map((name) => columnOf(sample, name));
    this.holdingsAt = holdingsOf(
      tools.options.weights ?? 'equal',
      this.names,
      labelOf(sample, sample.returns.length - 1),
    );
  }

  filter(id: string, { refit, estimates }: StoredFit): FilteredFit {
    const [assetWindow, specification] = [this.windowOf(refit), parseSpecification(id)];
    const sources = sourcesOf(assetWindow, specification, estimates, () => this.filterOf(specification.variances));
    const errors = errorsOf(sources);
    const heldAt = (origin: number): Float64Array =>
      this.holdingsAt(labelOf(this.sample, origin)) ?? new Float64Array(this.names.length);
    const errorsIn = (first: number, origin: number): Float64Array[] =>
      errors.map((values) => values.subarray(first - refit.start + sources.firstDay, origin + 1 - refit.start));
    /** The return of these holdings, if a day of the window came again at tomorrow's volatilities. */
    const replay = (first: number, origin: number, held: Float64Array, factor: number): Float64Array => {
      const days = errorsIn(first, origin);
      const returns = new Float64Array(days[0].length);
      exposuresOf(sources, held).forEach((exposure, source) => {
        const values = days[source];
        const weight = factor * exposure * Math.sqrt(sources.variances[source][origin + 1 - refit.start]);
        for (let day = 0; weight !== 0 && day < returns.length; day++) returns[day] += weight * values[day];
      });
      return returns;
    };
    const eachAlone = (held: Float64Array): Float64Array[] =>
      this.names.map((_, asset) => held.map((weight, at) => (at === asset ? weight : 0)));
    return {
      residuals: (first, origin, deviation) => replay(first, origin, heldAt(origin), 1 / deviation),
      replayedAssets: (first, origin) => eachAlone(heldAt(origin)).map((held) => replay(first, origin, held, 1)),
      simulate: (origin, simulation, resampling, isDetailed = false) => {
        const held = heldAt(origin);
        const {
          sums: [sums, ...contributions],
          squares,
        } = simulateSources(
          { assetWindow, specification, estimates, sources, origin: origin - refit.start },
          simulation,
          resampling
            ? (target) => {
                const { first, deviation, errors: distribution } = resampling;
                const residuals = replay(first, origin, held, 1 / deviation);
                return resampledDays(simulation, target, errorsIn(first, origin), residuals, distribution);
              }
            : RANKING_DISTRIBUTIONS[this.tools.options.dist ?? 'normal'],
          [held, ...(isDetailed ? eachAlone(held) : [])].map((weights) => exposuresOf(sources, weights)),
          isDetailed,
        );
        const daysAhead = { means: new Float64Array(simulation.horizon), variances: squares };
        return { sums, ...(isDetailed && { daysAhead, contributions }) };
      },
    };
  }

  private windowOf(refit: Refit): AssetWindow {
    if (this.latest?.refit.number !== refit.number)
      this.latest = new AssetWindow(this.names, this.history, refit, 'wasm');
    return this.latest;
  }

  /** A filter has no parameters, so one pass serves every refit. */
  private filterOf(filter: FilterWeights | undefined): Float64Array[] {
    if (!filter) return [];
    return remember(this.filtered, keyOfFilter(filter), () =>
      filterVariances('wasm', this.history, filter, FILTER_DAYS, this.sample.returns.length + 1),
    );
  }
}
