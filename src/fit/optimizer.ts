// The optimizer in src/fit/assembly, set up for a list of models: it local searches on the CPU's kernels, after a
// device if there is one.
import type { Model } from '../../kernels/model.js';
import { oneStepForecastOf } from '../../kernels/recursion.js';
import type { GpuEvaluator, Evaluation, Point, Window } from '../backends/backend.js';
import type { Address, Host, Machine } from '../backends/machine.js';
import type { SimdBackend } from '../backends/simd.js';
import { Outcome, Suggestion } from './assembly/codes.js';
import type { Candidate } from './candidate.js';
import { describeCandidate } from './describe.js';
import { searchOnDevice } from './device-rounds.js';
import { differencedCurvature } from './differences.js';
import type { Screen } from './screen.js';
import { explainFailure, type Maximum, type SearchResult } from './status.js';
import { zeros } from '../statistics/linear-algebra.js';

/** How finely maxima are located in double precision, and how long a local search keeps trying. */
export interface Precision {
  readonly tolerance: number;
  /** Rounding error in the log-likelihood, for each day of the window. */
  readonly dailyNoise: number;
  readonly evaluations: number;
}

export const DOUBLE_PRECISION: Precision = { tolerance: 5e-5, dailyNoise: 0, evaluations: 600 };

/** A window with a problem for each model. */
export interface WindowSearch {
  readonly address: Address;
  readonly window: Window;
}

export interface WindowPlace {
  /** The window's number among the run's refits, which seeds its random starts. */
  readonly number: number;
  /** Whether later windows start from this one. */
  readonly leads: boolean;
  /** The column that it starts from. */
  readonly parent?: WindowSearch;
}

export interface OptimizerOptions {
  readonly gpu?: GpuEvaluator;
  readonly precision?: Precision;
  /** Without one, every maximum is taken as sound. */
  readonly screen?: Screen;
  /** Takes the place of the models' SIMD kernels. */
  readonly evaluate?: (model: Model, batch: readonly Evaluation[]) => void;
}

export class Optimizer {
  /** The module's own steps, for the search. */
  readonly steps: Machine['exports'];
  private readonly machine: Machine;
  private readonly models: readonly Model[];
  private readonly states: readonly Address[];
  private readonly forecastCounts: readonly number[];
  private readonly gpu: GpuEvaluator | undefined;
  private readonly screen: Screen | undefined;
  private readonly windows = new Map<Address, Window>();

  /** A back end serves one optimizer. */
  constructor(cpu: SimdBackend, candidates: readonly Candidate[], options: OptimizerOptions = {}) {
    const { gpu, precision, screen, evaluate } = options;
    this.machine = cpu.machine;
    this.steps = cpu.machine.exports;
    this.gpu = gpu;
    this.screen = screen;
    this.models = candidates.map(({ model }) => model);
    this.forecastCounts = this.models.map(({ recursion }) => oneStepForecastOf(recursion).length);
    this.states = candidates.map((candidate, index) => {
      const kernel = evaluate ? 0 : cpu.kernelOf(candidate.model);
      this.machine.post(describeCandidate(candidate, index, kernel, screen?.usualSet(index)));
      return this.steps.addModel();
    });
    this.machine.host = this.hostWith(evaluate ?? ((model, batch) => cpu.evaluate(model, batch)));
    this.setPrecision(precision ?? DOUBLE_PRECISION);
  }

  setPrecision({ tolerance, dailyNoise, evaluations }: Precision): void {
    this.steps.setPrecision(tolerance, dailyNoise, evaluations);
  }

  /** Makes these windows the batch of windows that the search's steps work on. Each column stays until it is closed. */
  openWindows(entries: readonly (WindowPlace & { readonly window: Window })[]): WindowSearch[] {
    this.steps.beginWindowBatch();
    return entries.map(({ window, number, leads, parent }) => {
      const place = this.machine.openWindow(window);
      this.windows.set(place, window);
      const signs = this.screen?.signsOf(window);
      if (signs) this.steps.screenWindow(place, signs.isSuspect, signs.leastForecast, signs.mostForecast);
      return { address: this.steps.openColumn(place, number, leads, parent?.address ?? 0), window };
    });
  }

  close({ address }: WindowSearch): void {
    this.steps.closeColumn(address);
  }

  /** Begins a local search of the first model: from a point, or from another column's maximum with its curvature. */
  begin({ address }: WindowSearch, from: readonly number[] | WindowSearch): void {
    const problem = this.steps.problemOf(address, 0);
    if ('address' in from) return this.steps.beginAfter(problem, this.steps.problemOf(from.address, 0));
    this.machine.post(from);
    this.steps.begin(problem, Suggestion.fixed);
  }

  /**
   * Runs every local search that has been begun, or that `begin` begins.
   * @param onDevice the most evaluations that a local search is given on the device. The few that need more are not
   * worth a wait each, and the CPU takes them over.
   */
  async solve(onDevice: number, begin?: (state: Address) => void): Promise<void> {
    const { gpu, states, steps } = this;
    if (gpu && onDevice > 0) {
      if (begin) states.forEach((state) => begin(state));
      await searchOnDevice(gpu, this.machine, this.models, states, onDevice);
      return states.forEach((state) => steps.solve(state));
    }
    // One model at a time, while its local searches are in the processor's cache.
    for (const state of states) {
      begin?.(state);
      steps.solve(state);
    }
  }

  /**
   * Checks one model's best maxima on the batch of windows in double precision, which also gives their one-step
   * forecasts.
   */
  confirm(model: number): void {
    this.steps.confirmAll(this.states[model]);
  }

  resultOf({ address, window }: WindowSearch, model = 0): SearchResult {
    const { machine } = this;
    const message = this.steps.report(this.steps.problemOf(address, model));
    const first = message >>> 3;
    const outcome: Outcome = machine.doubles[first];
    const loglik = machine.doubles[first + 2];
    const isSolved = outcome === Outcome.converged || outcome === Outcome.boundary;
    if (!isSolved && loglik === -Infinity) return { status: 'failed', reason: explainFailure(outcome, window) };
    const forecastCount = this.forecastCounts[model];
    const maximum: Maximum = {
      loglik,
      oneStepForecast: machine.read(message + 24, forecastCount),
      position: machine.read(message + 24 + 8 * forecastCount, this.models[model].recursion.parameters.length),
    };
    if (outcome === Outcome.degenerate) {
      const reason = this.screen?.findFault(model, { window, parameters: maximum.position });
      if (reason === undefined) throw new Error('a maximum was refused without a reason');
      return { status: 'failed', reason };
    }
    const reached = { status: machine.doubles[first + 1] === 1 ? 'boundary' : 'converged', maximum } as const;
    return isSolved ? reached : { status: 'failed', reason: explainFailure(outcome, window), reached };
  }

  private hostWith(evaluate: NonNullable<OptimizerOptions['evaluate']>): Host {
    const { machine, models, screen, steps, windows } = this;
    const pointAt = (model: number, window: Address, parameters: Address): Point => ({
      window: windows.get(window) as Window,
      parameters: parameters === 0 ? [] : machine.read(parameters, models[model].recursion.parameters.length),
    });
    return {
      suggest(kind, model, problem, window, best) {
        for (const start of suggestions(kind, models[model], pointAt(model, window, best), steps.draw)) {
          machine.post(start);
          steps.begin(problem, kind);
        }
      },
      evaluateOutside(model, window, parameters) {
        const point = pointAt(model, window, parameters);
        const evaluation = { ...point, loglik: NaN, gradient: zeros(point.parameters.length) };
        evaluate(models[model], [evaluation]);
        machine.post([evaluation.loglik, ...evaluation.gradient]);
      },
      isDegenerate: (model, window, position) =>
        screen?.findFault(model, pointAt(model, window, position)) !== undefined,
      findCurvature: (model, window, parameters) =>
        machine.post(
          differencedCurvature(pointAt(model, window, parameters), (batch) => evaluate(models[model], batch)),
        ),
    };
  }
}

function suggestions(kind: Suggestion, model: Model, { window, parameters }: Point, draw: () => number): number[][] {
  if (kind === Suggestion.fixed) return model.fixedStarts(window.statistics);
  if (kind === Suggestion.smallPerturbation && model.smallPerturbation)
    return [model.smallPerturbation(parameters, window.length, draw)];
  if (kind === Suggestion.largePerturbation && model.largePerturbation)
    return [model.largePerturbation(parameters, draw)];
  return [model.randomStart(window.statistics, draw)];
}
