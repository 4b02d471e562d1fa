// A worker with meters on its fitter.
import { emptyMeter, type Meter } from '../../../backends/meter.js';
import { SimdBackend } from '../../../backends/simd.js';
import type { Runtime } from '../../../models/kind.js';
import type { Block } from '../../../store/block.js';
import { Fitter, type FitterSettings, type Task } from '../../fitter.js';
import { secondsSince } from '../clock.js';
import type { PoolWorker } from '../protocol.js';
import { PrecisionProbe } from './precision.js';
import type { MeterReading, PrecisionErrors } from './readings.js';
import { SinglePrecisionCpu } from './single-precision.js';
import { WaitClock } from './waits.js';

export class MeteredWorker implements PoolWorker {
  /** With any task in hand. */
  private seconds = 0;
  private tasks = 0;
  private began = 0;
  private readonly cpuMeter = emptyMeter();
  private readonly waits = new WaitClock();
  private readonly fitter: Fitter;

  constructor(
    private readonly fitterSettings: FitterSettings,
    private readonly runtime: Runtime,
    private readonly gpuMeter: Meter = emptyMeter(),
  ) {
    const gpu = runtime.gpu && this.waits.timing(runtime.gpu);
    this.fitter = new Fitter(fitterSettings, { ...runtime, gpu, meter: this.cpuMeter });
  }

  async fit(task: Task, onFits: (count: number) => void): Promise<Block[]> {
    if (this.tasks++ === 0) this.began = performance.now();
    const blocks = await this.fitter.fit(task, onFits);
    if (--this.tasks === 0) this.seconds += secondsSince(this.began);
    return blocks;
  }

  async readMeters(): Promise<MeterReading> {
    const { seconds, cpuMeter, gpuMeter, waits } = this;
    const reading = { seconds, cpu: { ...cpuMeter }, gpu: { ...gpuMeter }, waitSeconds: waits.seconds };
    this.seconds = waits.seconds = 0;
    for (const meter of [cpuMeter, gpuMeter]) Object.assign(meter, emptyMeter());
    return reading;
  }

  async measurePrecision(task: Task): Promise<PrecisionErrors> {
    const probe = this.createProbe();
    await new Fitter(this.fitterSettings, { ...this.runtime, gpu: probe }).fit(task, () => undefined);
    return probe.compare(new SimdBackend(this.runtime.kernels));
  }

  private createProbe(): PrecisionProbe {
    const { gpu, kernels } = this.runtime;
    if (gpu) return new PrecisionProbe(gpu);
    // The optimizer calls the CPU's kernels from WebAssembly, where no probe can see, unless they pose as a device.
    const cpu = new SinglePrecisionCpu(kernels);
    return new PrecisionProbe(cpu, (model) => cpu.covers(model));
  }
}
