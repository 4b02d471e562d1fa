// Fits the second stage of DCC and ADCC. An evaluation is costly, so each climb starts from the nearest earlier one.
import { correlationModel } from '../../../kernels/correlation.js';
import type { Model } from '../../../kernels/model.js';
import type { Evaluation, Window } from '../../backends/backend.js';
import { terrainOf, type Climb } from '../../fit/climb.js';
import { Optimizer } from '../../fit/optimizer.js';
import { Problem } from '../../fit/problem.js';
import { seededDraws } from '../../fit/random.js';
import { verdictOf } from '../../fit/status.js';
import { copyInto } from '../../fit/vectors.js';
import { interleave } from '../dataset.js';
import { loadOnce } from '../engine.js';
import type { Means } from '../kind.js';
import { correlationLikelihood, type Targets } from './dynamic.js';
import type { Frame } from './frame.js';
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
  private readonly gpu: Means['gpu'];
  private readonly evaluate: (model: Model, batch: readonly Evaluation[]) => void;

  constructor(
    readonly specifications: readonly Specification[],
    assetCount: number,
    private readonly starts: number,
    private readonly means: Means,
  ) {
    const [{ kind, composite }] = specifications;
    this.gpu = composite || assetCount > MOST_CORRELATED_ON_GPU ? undefined : means.gpu;
    // The CPU needs only the model's constraints and starts, and those of two assets are the same.
    this.model = correlationModel(this.gpu ? assetCount : 2, kind === 'adcc');
    this.evaluate = (_model, batch) => {
      for (const point of batch) {
        const { loglik, gradient } = correlationLikelihood(
          (point.window as TargetWindow).targets,
          point.parameters,
          composite,
        );
        point.loglik = loglik;
        copyInto(point.gradient, gradient);
      }
    };
    this.optimizer = new Optimizer({ evaluate: this.evaluate }, this.gpu);
  }

  /** Adds the correlations' estimates to each specification's first stage, frame after frame. */
  async fit(frames: readonly Frame[], fitted: ReadonlyMap<string, Fitted[]>): Promise<void> {
    const terrain = terrainOf(this.model);
    const latest = new Map<string, Climb>();
    for (const [at, frame] of frames.entries()) {
      const open = this.specifications.flatMap((specification, place) => {
        const results = fitted.get(specification.id) ?? [];
        const first = results[at];
        if (typeof first === 'string') return [];
        const targets = targetsIn(frame, specification, first.estimates);
        if (targets)
          return [
            { id: specification.id, results, targets, problem: new Problem(terrain, this.windowOf(targets, place)) },
          ];
        results[at] = SINGULAR_ERRORS;
        return [];
      });
      if (this.gpu && open.length > 0) await this.upload(open.map(({ problem }) => problem.window as TargetWindow));
      // In a block's first window, one specification goes ahead and shows the others the way.
      for (const group of latest.size === 0 ? [open.slice(0, 1), open.slice(1)] : [open]) {
        await this.means.pause?.();
        for (const { id, problem } of group) this.begin(problem, latest.get(id) ?? [...latest.values()].at(0), frame);
        await this.optimizer.solve(
          this.model,
          group.map(({ problem }) => problem),
        );
        for (const { id, results, targets, problem } of group) {
          const verdict = verdictOf(problem);
          if (verdict.status === 'failed') {
            results[at] = `correlations: ${verdict.reason}`;
            continue;
          }
          latest.set(id, verdict.maximum);
          const estimates = new Map(
            verdict.maximum.position.map((value, place) => ['abg'[place], place === 2 ? value / targets.delta : value]),
          );
          results[at] = merge([results[at], { estimates, onBoundary: verdict.status === 'boundary' }]);
        }
      }
    }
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

  private begin(problem: Problem, guide: Climb | undefined, { refit }: Frame): void {
    if (guide) problem.begin(guide.position, 'inherited', guide);
    // Few assets cost little and say little, and with nothing moving b is lost: then other maxima are worth a look.
    const few = (problem.window as TargetWindow).targets.errors.length <= 5;
    const still = guide && guide.position[0] + (guide.position[2] ?? 0) < 1e-4;
    if (!guide || few || still) {
      const trials = this.model
        .fixedStarts([])
        .map((parameters) => ({ window: problem.window, parameters, loglik: NaN, gradient: parameters.slice() }));
      if (!few) this.evaluate(this.model, trials);
      const chosen = few ? trials : [trials.reduce((best, trial) => (trial.loglik > best.loglik ? trial : best))];
      for (const { parameters } of chosen) problem.begin(parameters);
    }
    const draw = seededDraws(`correlations ${refit.number}`);
    for (let count = 0; count < this.starts; count++) problem.begin(this.model.randomStart([], draw));
  }
}
