// A worker's side of a timing study: the sweep's own fitter, with meters on it.
import type { GpuEvaluator } from '../backends/backend.js';
import { emptyMeter, type Meter } from '../backends/meter.js';
import { SimdBackend, type SimdKernel } from '../backends/simd.js';
import { loadKernels } from '../models/kernels.js';
import { Fitter, type FitterSettings, type Task } from '../sweep/fitter.js';
import { PrecisionProbe } from './precision.js';
import type { SinglePrecisionError, Split } from './result.js';
import { SingleLanes } from './single-lanes.js';
import { WaitClock } from './waits.js';

/** What a task took. */
export interface Work extends Split {
  readonly compile: number;
  readonly failed: number;
  readonly evaluations: number;
  readonly likelihoodDays: number;
}

export const secondsSince = (began: number): number => (performance.now() - began) / 1000;

export class Station {
  private readonly cpuMeter = emptyMeter();
  private readonly waits = new WaitClock();
  private readonly probe: PrecisionProbe | undefined;
  private kernels: ReadonlyMap<string, SimdKernel> | undefined;
  private fitter: Fitter | undefined;
  private brief: FitterSettings | undefined;
  private latest: Task | undefined;

  /** A station serves one list of models and one count of assets, so that it compiles once. */
  constructor(private readonly gpu?: { readonly device: GpuEvaluator; readonly meter: Meter }) {
    this.probe = gpu && new PrecisionProbe(gpu.device);
  }

  /** Gives the seconds that it spent compiling. */
  setUp(brief: FitterSettings): number {
    const began = performance.now();
    const compiled = this.kernels !== undefined;
    this.brief = brief;
    this.kernels ??= loadKernels(brief.settings);
    this.fitter = new Fitter(brief, {
      kernels: this.kernels,
      meter: this.cpuMeter,
      gpu: this.probe && this.waits.timing(this.probe),
    });
    return compiled ? 0 : secondsSince(began);
  }

  async fit(task: Task): Promise<Work> {
    if (!this.fitter) throw new Error('a task came before the set-up');
    this.latest = task;
    const cpu = Object.assign(this.cpuMeter, emptyMeter());
    const gpu = Object.assign(this.gpu?.meter ?? {}, emptyMeter());
    this.waits.seconds = 0;
    const began = performance.now();
    const blocks = await this.fitter.fit(task, () => undefined);
    const seconds = secondsSince(began);
    const both = (name: keyof Meter): number => cpu[name] + gpu[name];
    const parts = {
      compile: both('compileSeconds'),
      upload: both('uploadSeconds'),
      // A round is compiled for and read back before the wait for it ends.
      kernel: this.gpu ? Math.max(0, this.waits.seconds - gpu.compileSeconds - gpu.readBackSeconds) : cpu.kernelSeconds,
      readBack: both('readBackSeconds'),
      finish: this.gpu ? cpu.kernelSeconds : 0,
    };
    return {
      ...parts,
      optimizer: Math.max(0, seconds - Object.values(parts).reduce((total, part) => total + part)),
      failed: blocks.reduce((total, { status }) => total + status.filter((one) => one === 'failed').length, 0),
      evaluations: both('evaluations'),
      likelihoodDays: both('likelihoodDays'),
    };
  }

  watchPrecision(): void {
    this.probe?.watch();
  }

  async comparePrecision(): Promise<SinglePrecisionError | null> {
    const probe = this.probe ?? (await this.probeCpu());
    return probe?.compare(new SimdBackend(this.kernels)) ?? null;
  }

  /** The optimizer calls the CPU's kernels unseen, so one block is fitted again with a probe in between. */
  private async probeCpu(): Promise<PrecisionProbe | undefined> {
    const { brief, kernels, latest } = this;
    if (!brief || !kernels || !latest) return undefined;
    const lanes = new SingleLanes(kernels);
    const probe = new PrecisionProbe(lanes, (model) => lanes.covers(model));
    probe.watch();
    await new Fitter(brief, { kernels, gpu: probe }).fit(
      { ...latest, blocks: latest.blocks.slice(0, 1) },
      () => undefined,
    );
    return probe;
  }
}
