// A worker with meters on its fitter.
import { performance } from 'node:perf_hooks';
import { emptyMeter } from '../../../backends/meter.js';
import { SimdBackend } from '../../../backends/simd.js';
import type { Runtime } from '../../../models/kind.js';
import type { Block } from '../../../store/block.js';
import { Fitter, type FitterSettings, type Task } from '../../fitter.js';
import { secondsSince } from '../../../clock.js';
import { PrecisionProbe } from './precision.js';
import type { Metering, MeterReading, PrecisionErrors } from './readings.js';

const idleSeconds = (): number => performance.eventLoopUtilization().idle / 1000;

export class MeteredWorker implements Metering {
  /** With any task in hand. */
  private seconds = 0;
  private waitSeconds = 0;
  private tasks = 0;
  private began = { time: 0, idleSeconds: 0 };
  private readonly meter = emptyMeter();
  private readonly fitter: Fitter;

  constructor(
    private readonly fitterSettings: FitterSettings,
    private readonly runtime: Runtime,
  ) {
    this.fitter = new Fitter(fitterSettings, { ...runtime, meter: this.meter });
  }

  async fit(task: Task, onFits: (count: number) => void): Promise<Block[]> {
    if (this.tasks++ === 0) this.began = { time: performance.now(), idleSeconds: idleSeconds() };
    const blocks = await this.fitter.fit(task, onFits);
    if (--this.tasks > 0) return blocks;
    this.seconds += secondsSince(this.began.time);
    this.waitSeconds += idleSeconds() - this.began.idleSeconds;
    return blocks;
  }

  async readMeters(): Promise<MeterReading> {
    const { seconds, waitSeconds, meter } = this;
    const reading = { seconds, waitSeconds, cpu: { ...meter } };
    this.seconds = this.waitSeconds = 0;
    Object.assign(meter, emptyMeter());
    return reading;
  }

  async measurePrecision(task: Task): Promise<PrecisionErrors> {
    const { runtime } = this;
    const probe = new PrecisionProbe();
    await new Fitter(this.fitterSettings, { ...runtime, onMaximum: probe.keep.bind(probe) }).fit(task, () => undefined);
    return probe.compare(new SimdBackend(runtime.kernels), runtime.gpu?.device);
  }
}
