// Fits the second stage of DCC and ADCC. An evaluation is costly, so each local search starts from the nearest earlier
// one.
import { correlationModel } from '../../../kernels/correlation.js';
import type { Model } from '../../../kernels/model.js';
import type { Evaluation, Window } from '../../backends/backend.js';
import { SimdBackend } from '../../backends/simd.js';
import { Optimizer, type WindowSearch } from '../../fit/optimizer.js';
import { seededDraws } from '../../statistics/random.js';
import { ON_DEVICE } from '../../fit/search.js';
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
    this.optimizer = new Optimizer(new SimdBackend(), [{ model: this.model, neighbours: [], follows: false }], {
      gpu: this.gpu,
      evaluate: (_model, batch) => this.evaluate(batch),
    });
  }

  /** Adds the correlations' estimates to each specification's first stage, frame after frame. */
  async fit(frames: readonly AssetWindow[], fitted: ReadonlyMap<string, Fitted[]>): Promise<void> {
    const { optimizer } = this;
    const latest = new Map<string, WindowSearch>();
    const columns: WindowSearch[] = [];
    for (const [at, frame] of frames.entries()) {
      const open = this.specifications.flatMap((specification, place) => {
        const results = fitted.get(specification.id) ?? [];
        const first = results[at];
        if (typeof first === 'string') return [];
        const targets = targetsIn(frame, specification, first.estimates);
        if (targets) {
          const [column] = optimizer.openWindows([{ window: this.windowOf(targets, place), number: 0, leads: false }]);
          columns.push(column);
          return [{ id: specification.id, results, targets, column }];
        }
        results[at] = SINGULAR_ERRORS;
        return [];
      });
      if (this.gpu && open.length > 0) await this.upload(open.map(({ column }) => column.window as TargetWindow));
      // In a block's first window, one specification goes ahead and shows the others the way.
      for (const group of latest.size === 0 ? [open.slice(0, 1), open.slice(1)] : [open]) {
        await this.runtime.pause?.();
        for (const { id, column } of group) this.begin(column, latest.get(id) ?? [...latest.values()].at(0), frame);
        await optimizer.solve(ON_DEVICE.afar);
        for (const { id, results, targets, column } of group) {
          const result = optimizer.resultOf(column);
          if (result.status === 'failed') {
            results[at] = `correlations: ${result.reason}`;
            continue;
          }
          latest.set(id, column);
          const estimates = new Map(
            result.maximum.position.map((value, place) => ['abg'[place], place === 2 ? value / targets.delta : value]),
          );
          results[at] = merge([results[at], { estimates, onBoundary: result.status === 'boundary' }]);
        }
      }
    }
    for (const column of columns) optimizer.close(column);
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

  private begin(column: WindowSearch, guide: WindowSearch | undefined, { refit }: AssetWindow): void {
    if (guide) this.optimizer.begin(column, guide);
    const earlier = guide && this.optimizer.resultOf(guide);
    const position = earlier?.status === 'failed' ? undefined : earlier?.maximum.position;
    // Few assets cost little and say little, and with nothing moving b is lost: then other maxima are worth a look.
    const few = (column.window as TargetWindow).targets.errors.length <= 5;
    const still = position && position[0] + (position[2] ?? 0) < 1e-4;
    if (!guide || few || still) {
      const trials = this.model
        .fixedStarts([])
        .map((parameters) => ({ window: column.window, parameters, loglik: NaN, gradient: parameters.slice() }));
      if (!few) this.evaluate(trials);
      const chosen = few ? trials : [trials.reduce((best, trial) => (trial.loglik > best.loglik ? trial : best))];
      for (const { parameters } of chosen) this.optimizer.begin(column, parameters);
    }
    const draw = seededDraws(`correlations ${refit.number}`);
    for (let count = 0; count < this.starts; count++) this.optimizer.begin(column, this.model.randomStart([], draw));
  }
}
