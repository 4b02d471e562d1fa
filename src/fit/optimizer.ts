// The optimizer in src/fit/assembly, set up for a list of models: it climbs on the CPU's kernels, after a device if there is one.
import type { Model } from '../../kernels/model.js';
import { outlookOf } from '../../kernels/recursion.js';
import type { Device, Evaluation, Point, Window } from '../backends/backend.js';
import type { Address, Host, Machine } from '../backends/machine.js';
import type { SimdBackend } from '../backends/simd.js';
import { Outcome, Suggestion } from './assembly/codes.js';
import type { Candidate } from './candidate.js';
import { describeCandidate } from './describe.js';
import { climbOnDevice } from './device-rounds.js';
import { differencedCurvature } from './differences.js';
import type { Screen } from './screen.js';
import { explainFailure, type Maximum, type Verdict } from './status.js';
import { zeros } from '../statistics/linear-algebra.js';

/** How finely maxima are located in double precision, and how long a climb keeps trying. */
export interface Precision {
  readonly tolerance: number;
  /** Rounding error in the log-likelihood, for each day of the window. */
  readonly dailyNoise: number;
  readonly evaluations: number;
}

export const DOUBLE_PRECISION: Precision = { tolerance: 5e-5, dailyNoise: 0, evaluations: 600 };

/** A window with a problem for each model. */
export interface Column {
  readonly address: Address;
  readonly window: Window;
}

export interface Placing {
  /** The window's number among the run's refits, which seeds its random starts. */
  readonly number: number;
  /** Whether later windows start from this one. */
  readonly leads: boolean;
  /** The column that it starts from. */
  readonly parent?: Column;
}

export interface OptimizerOptions {
  readonly gpu?: Device;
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
  private readonly terrains: readonly Address[];
  private readonly outlookCounts: readonly number[];
  private readonly gpu: Device | undefined;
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
    this.outlookCounts = this.models.map(({ recursion }) => outlookOf(recursion).length);
    this.terrains = candidates.map((candidate, index) => {
      const kernel = evaluate ? 0 : cpu.kernelOf(candidate.model);
      this.machine.post(describeCandidate(candidate, index, kernel, screen?.usualRegion(index)));
      return this.steps.addTerrain();
    });
    this.machine.host = this.hostWith(evaluate ?? ((model, batch) => cpu.evaluate(model, batch)));
    this.setPrecision(precision ?? DOUBLE_PRECISION);
  }

  setPrecision({ tolerance, dailyNoise, evaluations }: Precision): void {
    this.steps.setPrecision(tolerance, dailyNoise, evaluations);
  }

  /** Makes these windows the wave that the search's steps work on. Each column stays until it is closed. */
  openWave(entries: readonly (Placing & { readonly window: Window })[]): Column[] {
    this.steps.beginWave();
    return entries.map(({ window, number, leads, parent }) => {
      const place = this.machine.openWindow(window);
      this.windows.set(place, window);
      const signs = this.screen?.signsOf(window);
      if (signs) this.steps.screenWindow(place, signs.isSuspect, signs.leastForecast, signs.mostForecast);
      return { address: this.steps.openColumn(place, number, leads, parent?.address ?? 0), window };
    });
  }

  close({ address }: Column): void {
    this.steps.closeColumn(address);
  }

  /** Begins a climb of the first model: from a point, or from another column's maximum with its curvature. */
  begin({ address }: Column, from: readonly number[] | Column): void {
    const problem = this.steps.problemOf(address, 0);
    if ('address' in from) return this.steps.beginAfter(problem, this.steps.problemOf(from.address, 0));
    this.machine.post(from);
    this.steps.begin(problem, Suggestion.fixed);
  }

  /**
   * Runs every climb that has been begun, or that `begin` begins.
   * @param onDevice the most evaluations that a climb is given on the device. The few that need more are not worth a
   * wait each, and the CPU takes them over.
   */
  async solve(onDevice: number, begin?: (terrain: Address) => void): Promise<void> {
    const { gpu, terrains, steps } = this;
    if (gpu && onDevice > 0) {
      if (begin) terrains.forEach((terrain) => begin(terrain));
      await climbOnDevice(gpu, this.machine, this.models, terrains, onDevice);
      return terrains.forEach((terrain) => steps.solve(terrain));
    }
    // One model at a time, while its climbs are in the processor's cache.
    for (const terrain of terrains) {
      begin?.(terrain);
      steps.solve(terrain);
    }
  }

  /** Checks one model's best maxima on the wave in double precision, which also gives their outlooks. */
  confirm(model: number): void {
    this.steps.confirmAll(this.terrains[model]);
  }

  verdictOf({ address, window }: Column, model = 0): Verdict {
    const { machine } = this;
    const message = this.steps.report(this.steps.problemOf(address, model));
    const first = message >>> 3;
    const outcome: Outcome = machine.doubles[first];
    const height = machine.doubles[first + 2];
    const isSolved = outcome === Outcome.converged || outcome === Outcome.boundary;
    if (!isSolved && height === -Infinity) return { status: 'failed', reason: explainFailure(outcome, window) };
    const outlooks = this.outlookCounts[model];
    const maximum: Maximum = {
      height,
      outlook: machine.read(message + 24, outlooks),
      position: machine.read(message + 24 + 8 * outlooks, this.models[model].recursion.parameters.length),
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
  if (kind === Suggestion.nudge && model.nudge) return [model.nudge(parameters, window.length, draw)];
  if (kind === Suggestion.leap && model.leap) return [model.leap(parameters, draw)];
  return [model.randomStart(window.statistics, draw)];
}
