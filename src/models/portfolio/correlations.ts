// Fits the second stage of DCC and ADCC. An evaluation is costly, so each search starts from an earlier maximum.
import { correlationModel } from '../../../kernels/correlation.js';
import type { Model } from '../../../kernels/model.js';
import type { Evaluation, Window } from '../../backends/backend.js';
import { Optimizer, type WindowSearch } from '../../fit/optimizer.js';
import { seededDraws } from '../../statistics/random.js';
import { copyInto } from '../../statistics/linear-algebra.js';
import { interleave } from '../dataset.js';
import { loadOnce } from '../engine.js';
import type { Runtime } from '../kind.js';
import { correlationLikelihood, type Targets } from './dynamic.js';
import type { AssetWindow } from './asset-window.js';
import type { Specification } from './ids.js';
import { SINGULAR_ERRORS, targetsIn } from './process.js';
import { merge, type Fitted } from './stages.js';

/** A shader grows with the cube of the assets. Past these, it would take too long to compile. */
export const MOST_CORRELATED_ON_GPU = 24;

/** Up to so many assets cost little and say little about the correlations, so every fixed start is worth a search. */
const FEW_ASSETS = 5;
/** With a + g below this the correlations hardly move, so b is not identified and a maximum is no guide to the next. */
const LEAST_RESPONSE = 1e-4;

interface TargetWindow extends Window {
  readonly targets: Targets;
}

/** Specifications that differ only in their univariate stage. */
export class CorrelationFitter {
  private readonly model: Model;
  private readonly optimizer: Optimizer;
  private readonly gpu: Runtime['gpu'];

  constructor(
    readonly specifications: readonly Specification[],
    assetCount: number,
    private readonly starts: number,
    private readonly runtime: Runtime,
  ) {
    const [{ kind, composite }] = specifications;
    this.gpu = composite || assetCount > MOST_CORRELATED_ON_GPU ? undefined : runtime.gpu;
    // The CPU needs only the model's constraints and starts, and those of two assets are the same.
    this.model = correlationModel(this.gpu ? assetCount : 2, kind === 'adcc');
    this.optimizer = new Optimizer([{ model: this.model, neighbours: [], follows: false }], {
      gpu: this.gpu,
      evaluate: (_model, batch) => this.evaluate(batch),
    });
  }

  /** Adds the correlations' estimates to each specification's first stage, frame after frame. */
  async fit(assetWindows: readonly AssetWindow[], fitted: ReadonlyMap<string, Fitted[]>): Promise<void> {
    const { optimizer } = this;
    const latest = new Map<string, WindowSearch>();
    const searches: WindowSearch[] = [];
    for (const [at, assetWindow] of assetWindows.entries()) {
      const open = this.specifications.flatMap((specification, place) => {
        const results = fitted.get(specification.id) ?? [];
        const first = results[at];
        if (typeof first === 'string') return [];
        const targets = targetsIn(assetWindow, specification, first.estimates);
        if (targets) {
          const search = optimizer.open({ window: this.windowOf(targets, place), number: 0, leads: false });
          searches.push(search);
          return [{ id: specification.id, results, targets, search }];
        }
        results[at] = SINGULAR_ERRORS;
        return [];
      });
      if (this.gpu && open.length > 0) await this.upload(open.map(({ search }) => search.window as TargetWindow));
      // In a block's first window, one specification goes first, and the others start from its maximum.
      for (const group of latest.size === 0 ? [open.slice(0, 1), open.slice(1)] : [open]) {
        await this.runtime.pause?.();
        for (const { id, search } of group)
          this.begin(search, latest.get(id) ?? [...latest.values()].at(0), assetWindow);
        for (const { search } of group) optimizer.solve(search);
        do optimizer.finish();
        while (await optimizer.waitForDevice());
        for (const { id, results, targets, search } of group) {
          const result = optimizer.resultOf(search);
          if (result.status === 'failed') {
            results[at] = `correlations: ${result.reason}`;
            continue;
          }
          latest.set(id, search);
          const estimates = new Map(
            result.maximum.position.map((value, place) => ['abg'[place], place === 2 ? value / targets.delta : value]),
          );
          results[at] = merge([results[at], { estimates, onBoundary: result.status === 'boundary' }]);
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
    meter.kernelSeconds += (performance.now() - began) / 1000;
    meter.evaluations += batch.length;
    for (const { window } of batch) meter.likelihoodDays += window.length;
  }

  private windowOf(targets: Targets, place: number): TargetWindow {
    const statistics = this.gpu ? [1 / targets.delta, ...targets.mean, ...targets.lossMean] : [];
    return {
      targets,
      start: place * targets.days,
      length: targets.days,
      kurtosis: 0,
      longestRun: 1,
      multipliers: [],
      statistics,
    };
  }

  private async upload(windows: readonly TargetWindow[]): Promise<void> {
    const [{ length, targets }] = windows;
    const columns = targets.errors.length;
    const values = new Float64Array(this.specifications.length * length * columns);
    for (const window of windows)
      values.set(interleave(window.targets.errors).values.subarray(0, length * columns), window.start * columns);
    await loadOnce(this.gpu, { values, columns });
  }

  private begin(search: WindowSearch, guide: WindowSearch | undefined, { refit }: AssetWindow): void {
    if (guide) this.optimizer.begin(search, guide);
    const earlier = guide && this.optimizer.resultOf(guide);
    const position = earlier?.status === 'failed' ? undefined : earlier?.maximum.position;
    const few = (search.window as TargetWindow).targets.errors.length <= FEW_ASSETS;
    const still = position && position[0] + (position[2] ?? 0) < LEAST_RESPONSE;
    if (!guide || few || still) {
      const trials = this.model
        .fixedStarts([])
        .map((parameters) => ({ window: search.window, parameters, loglik: NaN, gradient: parameters.slice() }));
      if (!few) this.evaluate(trials);
      const chosen = few ? trials : [trials.reduce((best, trial) => (trial.loglik > best.loglik ? trial : best))];
      for (const { parameters } of chosen) this.optimizer.begin(search, parameters);
    }
    const draw = seededDraws(`correlations ${refit.number}`);
    for (let count = 0; count < this.starts; count++) this.optimizer.begin(search, this.model.randomStart([], draw));
  }
}
