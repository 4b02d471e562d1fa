// The optimizer in assembly/, set up for a list of models. It runs local searches on the CPU's kernels, after a device
// if there is one.
import type { Model } from '../../kernels/model.js';
import { oneStepForecastOf } from '../../kernels/recursion.js';
import { EvaluationField } from '../../kernels/script/records.js';
import type { Dataset, Evaluation, GpuEvaluator, Point, Window } from '../backends/backend.js';
import { NO_DATA } from '../backends/backend.js';
import { SimdDriver } from '../backends/driver.js';
import type { Address } from '../backends/instance.js';
import type { Kernels } from '../backends/kernel.js';
import { encodeFields } from '../backends/message.js';
import type { Meter } from '../backends/meter.js';
import { zeros } from '../statistics/linear-algebra.js';
import { Outcome, PrecisionField, ResultField, Suggestion, TOLERANCE, WindowSearchField } from './assembly/shared.js';
import type { Candidate } from './candidate.js';
import { describeCandidate } from './describe.js';
import { DeviceRounds } from './device-rounds.js';
import { differencedCurvature } from './differences.js';
import { instantiateOptimizer, type OptimizerImports, type OptimizerInstance } from './instance.js';
import type { Screen, Signs } from './screen.js';
import { explainFailure, type Maximum, type SearchResult } from './status.js';

/** How finely maxima are located in double precision, and how long a local search keeps trying. */
export interface Precision {
  readonly tolerance: number;
  /** Rounding error in the log-likelihood, for each day of the window. */
  readonly dailyNoise: number;
  readonly evaluations: number;
}

/**
 * Nothing takes over from double precision, and running out can fail a fit. So the limit is only against endless drift.
 */
export const DOUBLE_PRECISION: Precision = { tolerance: TOLERANCE, dailyNoise: 0, evaluations: 600 };

const NO_SIGNS: Signs = { isSuspect: false, leastForecast: -Infinity, mostForecast: Infinity };

/** A window with a problem for each model. */
export interface WindowSearch {
  readonly address: Address<'WindowSearch'>;
  readonly window: Window;
  readonly dataset: Dataset;
}

export interface WindowPlace {
  readonly window: Window;
  /** Left out if the host does the evaluating. A device is loaded by its owner. */
  readonly dataset?: Dataset;
  /** The window's number among the run's refits, which seeds its random starts. */
  readonly number: number;
  /** Whether later windows start from this one. */
  readonly leads: boolean;
  /** The search that it starts from. */
  readonly parent?: WindowSearch;
}

/** What gives an optimizer its likelihoods. */
interface Evaluator {
  load?(dataset: Dataset): void;
  evaluate(model: Model, batch: readonly Evaluation[]): void;
}

export interface OptimizerOptions {
  readonly kernels?: Kernels;
  readonly meter?: Meter;
  /** Takes the place of the models' SIMD kernels. */
  readonly evaluate?: Evaluator['evaluate'];
  readonly gpu?: GpuEvaluator;
  readonly precision?: Precision;
  /** Without one, every maximum is taken as sound. */
  readonly screen?: Screen;
}

/** Models are known by their place among the candidates. */
export class Optimizer {
  private readonly instance: OptimizerInstance;
  private readonly evaluator: Evaluator;
  private readonly models: readonly Model[];
  private readonly forecastCounts: readonly number[];
  private readonly device: DeviceRounds | undefined;
  private readonly screen: Screen | undefined;
  /** By their own addresses, and by those of their windows. An address that is used again replaces its entry. */
  private readonly searches = new Map<Address<'WindowSearch' | 'Window'>, WindowSearch>();

  constructor(candidates: readonly Candidate[], options: OptimizerOptions = {}) {
    const { kernels, meter, evaluate, gpu, precision = DOUBLE_PRECISION, screen } = options;
    const instance = instantiateOptimizer(this.imports(), meter);
    const evaluator = evaluate ? { evaluate } : new SimdDriver(instance, kernels);
    this.instance = instance;
    this.evaluator = evaluator;
    this.screen = screen;
    this.models = candidates.map(({ model }) => model);
    this.forecastCounts = this.models.map(({ recursion }) => oneStepForecastOf(recursion).length);
    this.device = gpu && new DeviceRounds(gpu, instance, this.models);
    candidates.forEach((candidate, index) => {
      const kernel = evaluator instanceof SimdDriver ? evaluator.kernelOf(candidate.model) : undefined;
      instance.write(describeCandidate(candidate, index, kernel, screen?.usualSet(index)));
      instance.exports.addCandidate();
    });
    this.setPrecision(precision);
  }

  setPrecision(precision: Precision): void {
    this.instance.write(encodeFields(PrecisionField, precision));
    this.instance.exports.setPrecision();
  }

  /** It stays open until it is closed. Nothing is done on it until `search` or `solve` is called. */
  open({ window, dataset = NO_DATA, number, leads, parent }: WindowPlace): WindowSearch {
    const { instance } = this;
    const windowAddress = instance.openWindow(window, dataset);
    const { isSuspect, leastForecast, mostForecast } = this.screen?.signsOf(dataset, window) ?? NO_SIGNS;
    const [{ kurtosis }, hasDevice] = [window, this.device !== undefined];
    instance.write(
      encodeFields(WindowSearchField, { number, leads, hasDevice, kurtosis, isSuspect, leastForecast, mostForecast }),
    );
    const search = { address: instance.exports.openWindowSearch(windowAddress, parent?.address ?? 0), window, dataset };
    this.searches.set(windowAddress, search).set(search.address, search);
    return search;
  }

  close({ address }: WindowSearch): void {
    this.instance.exports.closeWindowSearch(address);
  }

  /** Begins a local search of the first model: from a point, or from another window's maximum with its curvature. */
  begin({ address }: WindowSearch, from: readonly number[] | WindowSearch): void {
    const { exports } = this.instance;
    const problem = exports.problemOf(address, 0);
    if ('address' in from) return exports.beginAfter(problem, exports.problemOf(from.address, 0));
    this.instance.write(from);
    exports.begin(problem, Suggestion.fixed);
  }

  /** Queues the whole search for the window's highest maxima. */
  search({ address }: WindowSearch, extraStarts: number): void {
    this.instance.exports.searchWindow(address, extraStarts);
  }

  /** Queues only the local searches that have been begun on it. */
  solve({ address }: WindowSearch): void {
    this.instance.exports.solveWindow(address);
  }

  /** Works on what is queued, for a short while. False if the CPU has nothing to do, and no window has ended. */
  work(): boolean {
    return this.instance.exports.work() === 1;
  }

  /** Has the device evaluate a round. False if there is nothing for one to do. */
  async waitForDevice(): Promise<boolean> {
    return (await this.device?.exchange()) ?? false;
  }

  /** The windows on which all that was queued has ended, since this was last called. */
  takeEnded(): WindowSearch[] {
    const ended: WindowSearch[] = [];
    for (let address; (address = this.instance.exports.takeEnded()) !== 0;) ended.push(this.searchAt(address));
    return ended;
  }

  /** Does all that the CPU can. */
  finish(): void {
    while (this.work()) this.takeEnded();
  }

  resultOf({ address, window, dataset }: WindowSearch, model = 0): SearchResult {
    const { instance } = this;
    const first = instance.exports.report(instance.exports.problemOf(address, model)) >>> 3;
    const { doubles } = instance;
    const outcome: Outcome = doubles[first + ResultField.outcome];
    const loglik = doubles[first + ResultField.loglik];
    const isSolved = outcome === Outcome.converged || outcome === Outcome.boundary;
    if (!isSolved && loglik === -Infinity) return { status: 'failed', reason: explainFailure(outcome, window) };
    const maximum: Maximum = {
      loglik,
      oneStepForecast: instance.read(doubles[first + ResultField.forecastAddress], this.forecastCounts[model]),
      position: this.parametersAt(model, doubles[first + ResultField.positionAddress]),
    };
    if (outcome === Outcome.degenerate) {
      const reason = this.screen?.findFault(model, dataset, { window, parameters: maximum.position });
      if (reason === undefined) throw new Error('a maximum was refused without a reason');
      return { status: 'failed', reason };
    }
    const status = doubles[first + ResultField.isOnBoundary] === 1 ? 'boundary' : 'converged';
    const reached = { status, maximum } as const;
    return isSolved ? reached : { status: 'failed', reason: explainFailure(outcome, window), reached };
  }

  private parametersAt(model: number, address: number): number[] {
    return this.instance.read(address, this.models[model].recursion.parameters.length);
  }

  private searchAt(address: Address<'WindowSearch' | 'Window'>): WindowSearch {
    return this.searches.get(address) as WindowSearch;
  }

  private pointAt(model: number, window: Address<'Window'>, parameters: Address<'Vector'> | 0): Point {
    return {
      window: this.searchAt(window).window,
      parameters: parameters === 0 ? [] : this.parametersAt(model, parameters),
    };
  }

  private imports(): OptimizerImports {
    return {
      suggest: (kind, model, problem, window, best) => {
        const { instance } = this;
        for (const start of suggestions(
          kind,
          this.models[model],
          this.pointAt(model, window, best),
          instance.exports.draw,
        )) {
          instance.write(start);
          instance.exports.begin(problem, kind);
        }
      },
      evaluateOnHost: (model, window, parameters) => {
        const point = this.pointAt(model, window, parameters);
        const evaluation = { ...point, loglik: NaN, gradient: zeros(point.parameters.length) };
        this.evaluator.evaluate(this.models[model], [evaluation]);
        const message = [...zeros(EvaluationField.gradient), ...evaluation.gradient];
        message[EvaluationField.loglik] = evaluation.loglik;
        this.instance.write(message);
      },
      findCurvature: (model, window, parameters) => {
        this.evaluator.load?.(this.searchAt(window).dataset);
        const evaluate = (batch: readonly Evaluation[]): void => this.evaluator.evaluate(this.models[model], batch);
        this.instance.write(differencedCurvature(this.pointAt(model, window, parameters), evaluate));
      },
      isDegenerate: (model, window, position) =>
        this.screen?.findFault(model, this.searchAt(window).dataset, this.pointAt(model, window, position)) !==
        undefined,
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
