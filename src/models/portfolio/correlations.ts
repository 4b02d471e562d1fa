// Fits the second stage of DCC and ADCC. An evaluation is costly, so each search starts from an earlier maximum.
import { correlationModel } from '../../../kernels/correlation.js';
import { writeElimination } from '../../../kernels/script/elimination.js';
import { writePairs } from '../../../kernels/script/pairs.js';
import type { Model } from '../../../kernels/model.js';
import type { Dataset, Evaluation, Window } from '../../backends/backend.js';
import { SearchLoop } from '../../fit/loop.js';
import { DOUBLE_PRECISION, Optimizer, type WindowPlace, type WindowSearch } from '../../fit/optimizer.js';
import { noveltyOf } from '../../fit/search.js';
import { describeUnidentified } from '../../fit/warnings.js';
import { seededDraws } from '../../statistics/random.js';
import { copyInto, factorizeOrBlame, packed, solveFactorized, zeros } from '../../statistics/linear-algebra.js';
import type { Runtime } from '../kind.js';
import { correlationLikelihood, type Targets } from './dynamic.js';
import type { AssetWindow } from './asset-window.js';
import type { Specification } from './ids.js';
import { SINGULAR_ERRORS, targetsIn } from './process.js';
import { merge, type Fitted } from './stages.js';

/** Assets. With more, a stretch of days or the pairs of one point would not fit in a dispatch. */
export const MOST_ON_GPU = { full: 250, composite: 1000 } as const;

/**
 * The share of an asset's variance that the others do not explain. Rounding errors grow as it falls, and with a tenth
 * of this, as between two trackers of one index, they cost single precision 0.01 in log-likelihood.
 */
const LEAST_UNEXPLAINED = 0.01;

/**
 * A fixed start is searched from if it is within this of the best point known. With few assets nearly all are. With
 * many, where a search is costly, the data leave little doubt and few are.
 */
const WORTH_A_SEARCH = 6;

/** With another search's curvature, the gain that is left can be ten times what is expected. */
const PRECISION = { ...DOUBLE_PRECISION, tolerance: 5e-6 };

interface TargetWindow extends Window {
  readonly targets: Targets;
}

/** For a device, whose data has Q̄ and N̄ before the days. */
export const windowOf = (targets: Targets): TargetWindow => ({
  targets,
  start: 2 * targets.errors.length,
  length: targets.days,
  kurtosis: 0,
  longestRun: 1,
  multipliers: [],
  statistics: [1 / targets.delta],
});

/** The least of those shares, each given all the other assets, whatever their order. */
function leastUnexplained(covariance: Float64Array, size: number): number {
  const factor = Array.from(covariance);
  if (factorizeOrBlame(factor, size) >= 0) return 0;
  const shares = zeros(size).map((_, asset) => {
    const column = zeros(size).with(asset, 1);
    solveFactorized(factor, size, column);
    return 1 / (column[asset] * covariance[packed(asset, asset)]);
  });
  return Math.min(...shares);
}

/** The same, each given one other, which is all that the composite likelihood sees. */
function leastUnexplainedInPairs(covariance: Float64Array, size: number): number {
  let least = 1;
  for (let row = 1; row < size; row++) {
    for (let column = 0; column < row; column++) {
      const variances = covariance[packed(row, row)] * covariance[packed(column, column)];
      least = Math.min(least, 1 - covariance[packed(row, column)] ** 2 / variances);
    }
  }
  return least;
}

/** Nothing if single precision would not do. */
export function datasetOf(window: Window, composite = false): Dataset | undefined {
  const { start, length, targets } = window as TargetWindow;
  const columns = targets.errors.length;
  if ((composite ? leastUnexplainedInPairs : leastUnexplained)(targets.mean, columns) < LEAST_UNEXPLAINED)
    return undefined;
  const values = new Float64Array((start + length) * columns);
  targets.errors.forEach((errors, column) => {
    for (let row = 0; row < columns; row++) {
      const cell = packed(Math.max(row, column), Math.min(row, column));
      values[row * columns + column] = targets.mean[cell];
      values[(columns + row) * columns + column] = targets.lossMean[cell];
    }
    for (let day = 0; day < length; day++) values[(start + day) * columns + column] = errors[day];
  });
  return { values, columns };
}

/** Specifications that differ only in their univariate stage. */
export class CorrelationFitter {
  private readonly model: Model;
  private readonly optimizer: Optimizer;
  private readonly loop: SearchLoop;

  constructor(
    readonly specifications: readonly Specification[],
    assetCount: number,
    private readonly starts: number,
    private readonly runtime: Runtime,
  ) {
    const [{ kind, composite }] = specifications;
    const model = (this.model = correlationModel(kind === 'adcc'));
    // As it follows, the optimizer leaves the choice of fixed starts to `solve`.
    this.optimizer = new Optimizer([{ model, neighbours: [], follows: true }], {
      gpu: assetCount > MOST_ON_GPU[composite ? 'composite' : 'full'] ? undefined : runtime.gpu,
      program: {
        write: () => (composite ? writePairs : writeElimination)(model, assetCount),
        datasetOf: (window) => datasetOf(window, composite),
      },
      precision: PRECISION,
      evaluate: (_model, batch) => this.evaluate(batch),
    });
    this.loop = new SearchLoop(this.optimizer, runtime.pause);
  }

  /** Adds the correlations' estimates to each specification's first stage, frame after frame. */
  async fit(assetWindows: readonly AssetWindow[], fitted: ReadonlyMap<string, Fitted[]>): Promise<void> {
    const { optimizer } = this;
    const latest = new Map<string, WindowSearch>();
    const searches: WindowSearch[] = [];
    for (const [at, assetWindow] of assetWindows.entries()) {
      const open = this.specifications.flatMap((specification) => {
        const results = fitted.get(specification.id) ?? [];
        const first = results[at];
        if (typeof first === 'string') return [];
        const targets = targetsIn(assetWindow, specification, first.estimates);
        if (targets) return [{ id: specification.id, results, targets }];
        results[at] = SINGULAR_ERRORS;
        return [];
      });
      // In a block's first window, one specification goes first, and the others start from its maximum.
      for (const group of latest.size === 0 ? [open.slice(0, 1), open.slice(1)] : [open]) {
        const solved = await Promise.all(
          group.map(({ id, targets }) => {
            const parent = latest.get(id) ?? [...latest.values()].at(0);
            const novelty = !parent ? 1 : at === 0 ? 0 : noveltyOf(assetWindow.refit.newDays, windowOf(targets));
            return this.solve({
              window: windowOf(targets),
              number: assetWindow.refit.number,
              leads: false,
              parent,
              novelty,
            });
          }),
        );
        searches.push(...solved);
        for (const [member, { id, results, targets }] of group.entries()) {
          const search = solved[member];
          const result = optimizer.resultOf(search);
          if (result.status === 'failed') {
            results[at] = `correlations: ${result.reason}`;
            continue;
          }
          latest.set(id, search);
          const estimates = new Map(
            result.maximum.position.map((value, place) => ['abg'[place], place === 2 ? value / targets.delta : value]),
          );
          const [onBoundary, onDevice] = [result.status === 'boundary', optimizer.hasUsedDevice(search)];
          const warning = describeUnidentified(this.model, result.maximum.position);
          const warnings = warning ? [`correlations: ${warning}`] : [];
          results[at] = merge([results[at], { estimates, onBoundary, onDevice, warnings }]);
        }
      }
    }
    for (const search of searches) optimizer.close(search);
  }

  private evaluate(batch: readonly Evaluation[]): void {
    const [{ composite }] = this.specifications;
    const began = performance.now();
    for (const point of batch) {
      const { targets } = point.window as TargetWindow;
      const { loglik, gradient } = correlationLikelihood(targets, point.parameters, composite);
      point.loglik = loglik;
      copyInto(point.gradient, gradient);
    }
    const { meter } = this.runtime;
    if (!meter) return;
    const seconds = (performance.now() - began) / 1000;
    meter.kernelSeconds += seconds;
    meter.searchSeconds += seconds;
    meter.evaluations += batch.length;
    for (const { window } of batch) meter.likelihoodDays += window.length;
  }

  private async solve(place: Required<Pick<WindowPlace, 'novelty'>> & WindowPlace): Promise<WindowSearch> {
    const { model, optimizer } = this;
    const search = optimizer.open(place);
    const earlier = place.parent && optimizer.resultOf(place.parent);
    const known = earlier && earlier.status !== 'failed' ? [[...earlier.maximum.position]] : [];
    // Where b is not identified, a maximum is no guide to the next.
    const isGuided = known.some((position) => describeUnidentified(model, position) === undefined);
    if (!isGuided || seededDraws(`correlations ${place.number}`)() < place.novelty) {
      const trials = await optimizer.evaluate(search, [...known, ...model.fixedStarts([])]);
      const highest = Math.max(...trials.map(({ loglik }) => (Number.isNaN(loglik) ? -Infinity : loglik)));
      for (const { parameters, loglik } of trials.slice(known.length))
        if (loglik > highest - WORTH_A_SEARCH) optimizer.begin(search, parameters);
    }
    optimizer.search(search, this.starts);
    await new Promise<void>((resolve, onError) => this.loop.watch(search, { onEnd: () => (resolve(), true), onError }));
    return search;
  }
}
