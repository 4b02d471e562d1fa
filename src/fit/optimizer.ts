// The optimizer in assembly/, set up for a list of models. It runs local searches on the CPU's kernels, and on a
// device if there is one.
import type { Model } from '../../kernels/model.js';
import { oneStepForecastOf } from '../../kernels/recursion.js';
import { EvaluationField } from '../../kernels/script/records.js';
import type { Dataset, Evaluation, GpuAccess, Point, Window } from '../backends/backend.js';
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
import { ON_CPU } from './device/placement.js';
import { DeviceRounds, type CpuEvaluator, type OwnProgram } from './device/rounds.js';
import { differencedCurvature } from './differences.js';
import { instantiateOptimizer, type OptimizerImports, type OptimizerInstance } from './instance.js';
import type { Screen, Signs } from './screen.js';
import { explainFailure, type Maximum, type SearchResult } from './status.js';
import { suggestStarts } from './suggestions.js';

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

/** A vector's time goes by its parameters times its days. This much takes some 10 ms, and then the host has a turn. */
const WORK_AT_ONCE = 5e6;
/** A device's answer waits for the CPU's slice of work to end, and its next round with it. */
const WORK_BESIDE_DEVICE = 1e5;

/** The lanes of two vectors of AVX-512, and so a multiple of any others'. */
const TIMED_POINTS = 32;
/** An evaluation that takes this long is far past any doubt that it is costly, and is not timed twice. */
const LONG_SECONDS = 1e-3;

const NO_SIGNS: Signs = { isSuspect: false, leastForecast: -Infinity, mostForecast: Infinity };

/** A window with a problem for each model. */
export interface WindowSearch {
  readonly address: Address<'WindowSearch'>;
  readonly window: Window;
  readonly dataset: Dataset;
}

export interface WindowPlace {
  readonly window: Window;
  /** Left out if the host does the evaluating. */
  readonly dataset?: Dataset;
  /** The window's number among the run's refits, which seeds its random starts. */
  readonly number: number;
  /** Whether later windows start from this one. */
  readonly leads: boolean;
  /** How little its parent's maxima say of it, from 0 to 1. By default, 1. */
  readonly novelty?: number;
  /** The search that it starts from. */
  readonly parent?: WindowSearch;
}

/** What gives an optimizer its likelihoods. */
interface Evaluator {
  load?(dataset: Dataset): void;
  evaluate(model: Model, batch: readonly Evaluation[], inSingles?: boolean): void;
}

export interface OptimizerOptions {
  readonly kernels?: Kernels;
  readonly meter?: Meter;
  /** Takes the place of the models' SIMD kernels. */
  readonly evaluate?: Evaluator['evaluate'];
  readonly gpu?: GpuAccess;
  /** On a device, takes the place of the model's shaders. */
  readonly program?: OwnProgram;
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

  constructor(
    private readonly candidates: readonly Candidate[],
    options: OptimizerOptions = {},
  ) {
    const { kernels, meter, evaluate, gpu, program, precision = DOUBLE_PRECISION, screen } = options;
    const instance = instantiateOptimizer(this.imports(), meter);
    const evaluator = evaluate ? { evaluate } : new SimdDriver(instance, kernels);
    this.instance = instance;
    this.evaluator = evaluator;
    this.screen = screen;
    this.models = candidates.map(({ model }) => model);
    this.forecastCounts = this.models.map(({ recursion }) => oneStepForecastOf(recursion).length);
    this.device = gpu && new DeviceRounds(gpu, instance, candidates, this.asCpu(), program);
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
  open({ window, dataset = NO_DATA, number, leads, novelty = 1, parent }: WindowPlace): WindowSearch {
    const { instance } = this;
    const windowAddress = instance.openWindow(window, dataset);
    const { isSuspect, leastForecast, mostForecast } = this.screen?.signsOf(dataset, window) ?? NO_SIGNS;
    const signs = { kurtosis: window.kurtosis, isSuspect, leastForecast, mostForecast };
    const open = (onDevice: number): Address<'WindowSearch'> => {
      instance.write(encodeFields(WindowSearchField, { number, leads, novelty, dataset: onDevice, ...signs }));
      return instance.exports.openWindowSearch(windowAddress, parent?.address ?? 0);
    };
    const search = { address: this.device?.place(window, dataset, open) ?? open(ON_CPU), window, dataset };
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
    exports.begin(problem, Suggestion.fixed, 0);
  }

  /** Queues the whole search for the window's highest maxima. */
  search({ address }: WindowSearch, extraStarts: number): void {
    this.instance.exports.searchWindow(address, extraStarts);
  }

  /** Queues only the local searches that have been begun on it. */
  solve({ address }: WindowSearch): void {
    this.instance.exports.solveWindow(address);
  }

  /** Whether a round is in flight. */
  get awaitsDevice(): boolean {
    return this.device?.isAwaited ?? false;
  }

  /** Takes in whatever a device has answered. False if there is nothing. */
  takeAnswers(): boolean {
    if (!this.device?.takeAnswers()) return false;
    // This only takes the windows' next steps, whose points then join the next round.
    this.instance.exports.work(0, true);
    return true;
  }

  /** Works on what is queued, for a short while. False if the CPU has nothing to do, and no window has ended. */
  work(): boolean {
    const { device } = this;
    device?.send();
    const holdsBack = device?.holdsBack ?? false;
    if (this.instance.exports.work(device?.isAwaited ? WORK_BESIDE_DEVICE : WORK_AT_ONCE, holdsBack) === 1) return true;
    if (!holdsBack) device?.noteFlush();
    return false;
  }

  /** False if there is nothing for a device to do. */
  async waitForDevice(): Promise<boolean> {
    return (await this.device?.wait()) ?? false;
  }

  /** Evaluates the first model outside any local search, on a device if the window is there. */
  async evaluate({ address, window, dataset }: WindowSearch, positions: readonly number[][]): Promise<Evaluation[]> {
    const points = positions.map((parameters) => ({ window, parameters }));
    const found = await this.device?.evaluate(address, points);
    return found ?? points.map((point) => this.evaluateOnCpu(this.models[0], dataset, point));
  }

  /** The windows on which all that was queued has ended, since this was last called. */
  takeEnded(): WindowSearch[] {
    const ended: WindowSearch[] = [];
    for (let address; (address = this.instance.exports.takeEnded()) !== 0;) ended.push(this.searchAt(address));
    for (const { address } of ended) this.device?.end(address);
    return ended;
  }

  /** Does all that the CPU can. */
  finish(): void {
    while (this.work()) this.takeEnded();
  }

  /** Whether a device's results have gone into a model's search. */
  hasUsedDevice({ address }: WindowSearch, model = 0): boolean {
    const { exports } = this.instance;
    return exports.hasUsedDevice(exports.problemOf(address, model)) === 1;
  }

  resultOf({ address, window, dataset }: WindowSearch, model = 0): SearchResult {
    const { instance } = this;
    const problem = instance.exports.problemOf(address, model);
    const first = instance.exports.report(problem) >>> 3;
    const { doubles } = instance;
    const outcome: Outcome = doubles[first + ResultField.outcome];
    const loglik = doubles[first + ResultField.loglik];
    const isSolved = outcome === Outcome.converged || outcome === Outcome.boundary;
    if (!isSolved && loglik === -Infinity) return { status: 'failed', reason: explainFailure(outcome, window) };
    const maximum = this.maximumAt(first, model);
    if (outcome === Outcome.degenerate) {
      const reason = this.screen?.findFault(model, dataset, { window, parameters: maximum.position });
      if (reason === undefined) throw new Error('a maximum was refused without a reason');
      return { status: 'failed', reason };
    }
    const status = doubles[first + ResultField.isOnBoundary] === 1 ? 'boundary' : 'converged';
    const rivals: Maximum[] = [];
    for (let place = 1, count = doubles[first + ResultField.rivals]; place <= count; place++)
      rivals.push(this.maximumAt(instance.exports.reportRival(problem, place) >>> 3, model));
    const reached = { status, maximum, rivals } as const;
    return isSolved ? reached : { status: 'failed', reason: explainFailure(outcome, window), reached };
  }

  /** @param first where a result's fields begin among the instance's doubles */
  private maximumAt(first: number, model: number): Maximum {
    const { instance } = this;
    const { doubles } = instance;
    return {
      loglik: doubles[first + ResultField.loglik],
      oneStepForecast: instance.read(doubles[first + ResultField.forecastAddress], this.forecastCounts[model]),
      position: this.parametersAt(model, doubles[first + ResultField.positionAddress]),
    };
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

  private evaluateOnCpu(model: Model, dataset: Dataset, point: Point): Evaluation {
    const evaluation = { ...point, loglik: NaN, gradient: zeros(point.parameters.length) };
    this.evaluator.load?.(dataset);
    this.evaluator.evaluate(model, [evaluation]);
    return evaluation;
  }

  private asCpu(): CpuEvaluator {
    return {
      evaluate: (model, dataset, point) => this.evaluateOnCpu(model, dataset, point),
      secondsOf: (model, dataset, point) => {
        const { evaluator } = this;
        const inSingles = evaluator instanceof SimdDriver && evaluator.hasSingles(model);
        const batch = Array<Evaluation>(inSingles ? TIMED_POINTS : 1).fill({ ...point, loglik: NaN, gradient: [] });
        const time = (): number => {
          const began = performance.now();
          evaluator.evaluate(model, batch, inSingles);
          return (performance.now() - began) / 1000 / batch.length;
        };
        evaluator.load?.(dataset);
        // The thread may have been interrupted, which a second try shows unless the first was long already.
        const first = time();
        return first > LONG_SECONDS ? first : Math.min(first, time());
      },
    };
  }

  private imports(): OptimizerImports {
    return {
      suggest: (kind, model, problem, window, best, tier) => {
        const { instance } = this;
        const [{ dataset }, point] = [this.searchAt(window), this.pointAt(model, window, best)];
        for (const start of suggestStarts(kind, this.candidates[model], dataset, point, instance.exports.draw)) {
          instance.write(start);
          instance.exports.begin(problem, kind, tier);
        }
      },
      evaluateOnHost: (model, window, parameters) => {
        const evaluation = this.evaluateOnCpu(this.models[model], NO_DATA, this.pointAt(model, window, parameters));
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
