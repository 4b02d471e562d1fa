// The GPU back end: gpu.js kernels on WebGPU, in single precision. `openAdapter` must have succeeded first.
import gpuJs from 'gpu.js';
import type { Model } from '../../../kernels/model.js';
import { DAILY_OFFSET, writeShader, type Shader } from '../../../kernels/script/shader.js';
import type { Batch, Dataset, Device as RoundDevice, Evaluation } from '../backend.js';

/** Threads times days in one dispatch. This keeps the slowest adapters well short of a driver's 2-second watchdog. */
const DISPATCH_LIMIT = 2 ** 24;

// The parts of gpu.js's WebGPU mode that are used here. Its own declarations describe the synchronous modes.
interface Device {
  onuncapturederror: (event: { error: { message: string } }) => void;
  destroy(): void;
}
interface DeviceArray {
  readonly context: { readonly device: Device };
  delete(): void;
}
interface Kernel<Result> {
  (...values: unknown[]): Promise<Result>;
  setOutput(size: number[]): void;
}
interface Library {
  createKernel<Result>(source: string, settings: object): Kernel<Result>;
}

const RESIZABLE = { output: [1], dynamicOutput: true, dynamicArguments: true };

export class GpuBackend implements RoundDevice {
  private readonly library = new gpuJs.GPU({ mode: 'webgpu' as 'gpu' }) as unknown as Library;
  private readonly upload = this.library.createKernel<DeviceArray>(
    'function (values) { return values[this.thread.x]; }',
    {
      ...RESIZABLE,
      pipeline: true,
    },
  );
  private readonly kernels = new Map<string, Shader & { readonly run: Kernel<Float32Array[]> }>();
  private data: DeviceArray | undefined;
  private columns = 1;
  private deviceError: string | undefined;

  /** The data goes to the device once, and every kernel reads it there. */
  async load({ values, columns }: Dataset): Promise<void> {
    this.columns = columns;
    this.data?.delete();
    this.upload.setOutput([values.length]);
    this.data = await this.upload(Float32Array.from(values));
    // gpu.js would only log these, and go on to return zeros.
    this.data.context.device.onuncapturederror = ({ error }) => void (this.deviceError ??= error.message);
  }

  async evaluate(model: Model, batch: readonly Evaluation[]): Promise<void> {
    const { groups } = this.kernelOf(model);
    const longest = batch.reduce((most, { window }) => Math.max(most, window.length), 1);
    const size = Math.max(
      1,
      Math.floor(DISPATCH_LIMIT / (groups * longest * this.columns ** (model.recursion.large ? 2 : 0))),
    );
    for (let first = 0; first < batch.length; first += size)
      await this.dispatch(model, batch.slice(first, first + size));
  }

  evaluateRound(batches: readonly Batch[]): Promise<Float64Array[]> {
    return Promise.all(
      batches.map(async ({ model, count, records }) => {
        const { run, groups, share, recordLength } = this.kernelOf(model);
        const copy = records.slice();
        const outputs = 1 + model.recursion.parameters.length;
        run.setOutput([groups * count]);
        const threads = await run(this.data, copy, count);
        if (this.deviceError !== undefined) throw new Error(this.deviceError);
        return Float64Array.from({ length: count * outputs }, (_, at) => {
          const [fit, output] = [Math.floor(at / outputs), at % outputs];
          const offset = output === 0 ? DAILY_OFFSET * copy[fit * recordLength + 1] : 0;
          return threads[Math.floor(output / share) * count + fit][output % share] - offset;
        });
      }),
    );
  }

  /** Gives up the device. Any later evaluation fails. */
  close(): void {
    this.data?.context.device.destroy();
  }

  private kernelOf(model: Model): Shader & { readonly run: Kernel<Float32Array[]> } {
    const key = `${model.id} ${this.columns}`;
    let kernel = this.kernels.get(key);
    if (!kernel) {
      const shader = writeShader(model.recursion, this.columns);
      const run = this.library.createKernel<Float32Array[]>(shader.source, {
        ...RESIZABLE,
        argumentTypes: { data: 'WebGPUBuffer', fits: 'Array', count: 'Integer' },
        returnType: 'Array(4)',
        // A loop would otherwise stop, silently, after 1,000 days.
        loopMaxIterations: 2 ** 24,
      });
      this.kernels.set(key, (kernel = { ...shader, run }));
    }
    return kernel;
  }

  private async dispatch(model: Model, batch: readonly Evaluation[]): Promise<void> {
    const { run, groups, share, recordLength } = this.kernelOf(model);
    const records = new Float32Array(batch.length * recordLength);
    let at = 0;
    for (const { window, parameters } of batch) {
      records[at++] = window.start;
      records[at++] = window.length;
      for (let index = 0; index < model.recursion.statistics.length; index++) records[at++] = window.statistics[index];
      for (const parameter of parameters) records[at++] = parameter;
    }
    run.setOutput([groups * batch.length]);
    const results = await run(this.data, records, batch.length);
    if (this.deviceError !== undefined) throw new Error(this.deviceError);
    batch.forEach((point, fit) => {
      point.loglik = results[fit][0] - DAILY_OFFSET * point.window.length;
      for (let output = 1; output <= point.gradient.length; output++) {
        const thread = Math.floor(output / share) * batch.length + fit;
        point.gradient[output - 1] = results[thread][output % share];
      }
    });
  }
}
