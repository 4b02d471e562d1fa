// The rounds in which a device evaluates an optimizer's points. One that is slow, wrong or lost costs no work, since the
// CPU goes on from where its windows have got to.
import { performance } from 'node:perf_hooks';
import { setTimeout as wait } from 'node:timers/promises';
import type { Model } from '../../../kernels/model.js';
import type { Program } from '../../../kernels/script/program.js';
import type { Dataset, Evaluation, GpuAccess, GpuEvaluator, Point, Window } from '../../backends/backend.js';
import { toEvaluations } from '../../backends/gpu/records.js';
import type { Candidate } from '../candidate.js';
import type { OptimizerInstance } from '../instance.js';
import { ON_CPU, Placement, type Opener, type SearchAddress } from './placement.js';
import { DeviceShader, type Sent, type Witness } from './shader.js';
import { shareShaders, type SharedShader } from './sharing.js';

/** The shaders are in groups, so that the optimizer works on one while the device has the other. */
const GROUPS = 2;

/**
 * Unless the device is forced, a model stays on the CPU if an evaluation there takes less than this. Hosting a point
 * costs about 2 µs, a device's windows go without warm starts, and a busy machine can double the time that is measured.
 */
const LEAST_EVALUATION_SECONDS = 5e-6;

/** Until then, the CPU's speed is that of cold code. */
const WARM_UP_MILLISECONDS = 500;

/** The CPU's own queues are left to fill their lanes for so many of the device's answers. */
const ANSWERS_BETWEEN_FLUSHES = 3;

/** A thread that has waited for so many milliseconds, and for as long as an evaluation takes it, has time to spare. */
const LEAST_IDLE_TICKS = 2;

/** Milliseconds that the event loop may spend in polling without having slept. */
const IDLE_NOISE = 0.2;

/** The CPU's side of the same likelihoods. */
export interface CpuEvaluator {
  evaluate(model: Model, dataset: Dataset, point: Point): Evaluation;
  /** For one evaluation as a search makes it, with full lanes. */
  secondsOf(model: Model, dataset: Dataset, point: Point): number;
}

/** A program that stands in for the one model's own shaders, and the data that it reads for a window, if it can take that. */
export interface OwnProgram {
  readonly write: () => Program;
  readonly datasetOf: (window: Window) => Dataset | undefined;
}

interface Round {
  readonly sent: readonly Sent[];
  /** The thread's idle milliseconds when it was sent, and how often the thread has looked for its answer in vain. */
  readonly idleBefore: number;
  looks: number;
  results?: Float64Array[];
}

export class DeviceRounds {
  private readonly began = performance.now();
  /** Those that are worth a device's while, once that is known, and the same once a device is there. */
  private chosen: SharedShader[] | undefined;
  private shaders: DeviceShader[] | undefined;
  private isCompiled = false;
  private readonly windows: Placement;
  /** By group. */
  private readonly inFlight = new Map<number, Round>();
  private answersSinceFlush = 0;
  private idleTicks = 0;
  private mostIdleTicks = LEAST_IDLE_TICKS;
  private wake: (() => void) | undefined;

  constructor(
    private readonly access: GpuAccess,
    private readonly instance: OptimizerInstance,
    private readonly candidates: readonly Candidate[],
    private readonly cpu: CpuEvaluator,
    private readonly program?: OwnProgram,
  ) {
    this.windows = new Placement(access, instance, program?.datasetOf);
  }

  get isAwaited(): boolean {
    return this.inFlight.size > 0;
  }

  /** Whether the CPU should leave its queues that cannot fill their lanes. */
  get holdsBack(): boolean {
    return this.isAwaited && this.windows.balance.onCpu.size === 0 && this.answersSinceFlush < ANSWERS_BETWEEN_FLUSHES;
  }

  /** The CPU's queues are empty. */
  noteFlush(): void {
    this.answersSinceFlush = 0;
  }

  place(window: Window, dataset: Dataset, open: Opener): SearchAddress {
    const { device, isForced, mayAsk } = this.access;
    if (!this.chosen && (device || (mayAsk && performance.now() - this.began > WARM_UP_MILLISECONDS)))
      this.chosen = this.choose(window, dataset);
    if (!device || !this.chosen) return open(ON_CPU);
    this.shaders ??= this.compile(device, this.chosen);
    if (this.shaders.length === 0 || !(isForced || this.isCompiled)) return open(ON_CPU);
    return this.windows.place(window, dataset, open);
  }

  end(search: SearchAddress): void {
    this.windows.end(search);
  }

  /** Evaluates points of the one model outside any local search. Gives nothing if that is for the CPU to do. */
  async evaluate(search: SearchAddress, points: readonly Point[]): Promise<Evaluation[] | undefined> {
    const [placed, [shader] = []] = [this.windows.onDevice.get(search), this.shaders];
    if (!placed || !shader?.isTrusted) return undefined;
    const round = this.access.device?.evaluateRound([shader.batchOf(placed.number, points)]);
    // Unless it is forced, the device has about as long as the CPU would take.
    const patience = this.access.isForced ? [] : [wait(points.length * this.mostIdleTicks, undefined, { ref: false })];
    const results = await Promise.race([round?.catch(() => undefined), ...patience]);
    // A window that the CPU has taken over may have lost its data on the device.
    return results && this.windows.onDevice.has(search) ? toEvaluations(points, results[0]) : undefined;
  }

  /** Advances the local searches whose points are back, or calls all back from a lost device. False if there are none. */
  takeAnswers(): boolean {
    let hasTaken = false;
    for (const [group, round] of this.inFlight) {
      const { sent, results } = round;
      if (!results && this.access.device) {
        // The first look may come before any other work has had its turn.
        if (++round.looks > 1) this.windows.balance.isDeviceAhead = false;
        continue;
      }
      this.inFlight.delete(group);
      this.windows.balance.isDeviceAhead =
        round.looks <= 1 && performance.eventLoopUtilization().idle - round.idleBefore < IDLE_NOISE;
      for (const { batches, takeIn } of sent) {
        const fault = takeIn(this.access.device && results?.splice(0, batches.length));
        if (fault !== undefined) this.access.giveUp(`its results are wrong: ${fault}`);
      }
      this.answersSinceFlush++;
      this.idleTicks = 0;
      hasTaken = true;
    }
    if (this.access.device || this.windows.onDevice.size === 0) return hasTaken;
    this.windows.recall(this.windows.onDevice.keys());
    return true;
  }

  /** Sends a round for each group that has none in flight. A lone shader is in both. */
  send(): void {
    const { shaders = [], inFlight, access } = this;
    const { device } = access;
    if (!device || !this.isCompiled || this.windows.onDevice.size === 0) return;
    for (let group = 0; group < GROUPS; group++) {
      if (inFlight.has(group)) continue;
      const own = shaders.filter((_, at) => at % GROUPS === group || shaders.length === 1);
      const witnessed: Dataset[] = [];
      const sent = own.flatMap((shader) => shader.gather(() => this.findWitness(device, witnessed)) ?? []);
      if (sent.length === 0) continue;
      const round: Round = { sent, idleBefore: performance.eventLoopUtilization().idle, looks: 0 };
      inFlight.set(group, round);
      this.follow(
        device.evaluateRound(sent.flatMap(({ batches }) => batches)).then((results) => {
          round.results = results;
          for (const dataset of witnessed) device.release(dataset);
        }),
      );
    }
  }

  /** Waits for the device, or for a moment if the CPU may take its work over. False if it has nothing to wait for. */
  async wait(): Promise<boolean> {
    this.send();
    if (!this.isAwaited && (this.windows.onDevice.size === 0 || (this.isCompiled && this.access.device))) return false;
    if (!this.access.device || [...this.inFlight.values()].some(({ results }) => results)) return true;
    const { active } = performance.eventLoopUtilization();
    let timer: NodeJS.Timeout | undefined;
    const hasTicked = await new Promise((resolve) => {
      this.wake = () => resolve(false);
      if (!this.access.isForced) timer = setTimeout(resolve, 1, true);
    });
    clearTimeout(timer);
    if (!hasTicked) return true;
    this.answersSinceFlush = ANSWERS_BETWEEN_FLUSHES;
    // The thread may have had other work meanwhile.
    this.idleTicks = performance.eventLoopUtilization().active - active < 1 ? this.idleTicks + 1 : 0;
    if (this.idleTicks < this.mostIdleTicks) return true;
    this.idleTicks = 0;
    this.windows.recall(this.windows.balance.idle());
    return true;
  }

  private choose(window: Window, dataset: Dataset): SharedShader[] {
    const all = shareShaders(this.candidates);
    if (this.access.isForced) return all;
    const chosen = all.filter(({ members }) => {
      const { model } = this.candidates[members[members.length >> 1].index];
      const seconds = this.cpu.secondsOf(model, dataset, {
        window,
        parameters: model.fixedStarts(window.statistics)[0],
      });
      this.mostIdleTicks = Math.max(this.mostIdleTicks, LEAST_IDLE_TICKS + 1000 * seconds);
      return seconds >= LEAST_EVALUATION_SECONDS;
    });
    // Most have a second shader, for their curvature.
    if (chosen.length > 0) this.access.ask(2 * chosen.length);
    return chosen;
  }

  private compile(device: GpuEvaluator, chosen: readonly SharedShader[]): DeviceShader[] {
    const shaders = chosen.map(
      (shared, number) => new DeviceShader(this.instance, number, shared, this.program?.write()),
    );
    const compiling = Promise.all(shaders.map((shader) => shader.compile(device)));
    this.follow(
      compiling.then(() => {
        this.isCompiled = true;
        if (shaders.length > 0) this.access.noteCompiled();
      }),
    );
    return shaders;
  }

  /** The tamest window on the device. Its data is held, and added to the list, until the round is back. */
  private findWitness(device: GpuEvaluator, witnessed: Dataset[]): Witness {
    const { window, dataset, held, number } = this.windows.tamest;
    device.hold(held);
    witnessed.push(held);
    return { window, dataset: number, evaluateOnCpu: (model, point) => this.cpu.evaluate(model, dataset, point) };
  }

  private follow(work: Promise<unknown>): void {
    void work.catch((error: Error) => this.access.giveUp(error.message)).then(() => this.wake?.());
  }
}
