// The GPU back end: gpu.js kernels on WebGPU, in single precision. `openAdapter` must have succeeded first.
import type { Model } from '../../../kernels/model.js';
import { EvaluationField, RecordField } from '../../../kernels/script/records.js';
import { DAILY_OFFSET, OUTPUTS_PER_THREAD } from '../../../kernels/script/shader.js';
import { recordLengthOf, type Batch, type Dataset, type Evaluation, type GpuEvaluator } from '../backend.js';
import { emptyMeter, type Meter } from '../meter.js';
import { emptyCounts, type DeviceCounts } from './counts.js';
import { RoundsInFlight } from './rounds-in-flight.js';
import { acquireDevice, GpuKernel, SLOT_BYTES, THREAD_BYTES } from './kernel.js';
import { Queue, type KernelBatch } from './queue.js';
import { restUntil } from './rest.js';
import { planSubmissions, type Dispatch, type DeviceWork } from './submissions.js';

const MAP_FOR_READING = 1;

interface OpenBatch extends KernelBatch, DeviceWork {
  readonly results: Float64Array;
}

const secondsSince = (began: number): number => (performance.now() - began) / 1000;

/** Adds a dispatch's outputs to its batch's results, point by point. Returns where the next dispatch's begin. */
function gather({ batch, first, count }: Dispatch<OpenBatch>, threads: Float32Array, start: number): number {
  const { results, kernel } = batch;
  const { outputs, share, groups } = kernel.shader;
  for (let output = 0; output < outputs; output++) {
    let from = start + Math.floor(output / share) * count * OUTPUTS_PER_THREAD + (output % share);
    const end = (first + count) * outputs;
    for (let to = first * outputs + output; to < end; to += outputs, from += OUTPUTS_PER_THREAD)
      results[to] += threads[from];
  }
  return start + groups * count * OUTPUTS_PER_THREAD;
}

export class GpuBackend implements GpuEvaluator {
  readonly counts: DeviceCounts = emptyCounts();
  private readonly rounds: RoundsInFlight;
  /** By the number of columns in the data, which is written into a shader, and then by model id. */
  private readonly kernels: Map<string, GpuKernel>[] = [];
  private lastBuild: Promise<unknown> = Promise.resolve();
  private queue: Queue | undefined;
  private columns = 1;
  private deviceError: string | undefined;

  /**
   * @param meter upload and read-back are the host's time in sending and unpacking. Kernel time is the time with any
   * round in flight: it includes the device's own copies, and any time for which the host was too busy to see that one
   * had ended.
   */
  constructor(private readonly meter: Meter = emptyMeter()) {
    this.rounds = new RoundsInFlight(this.counts, meter);
  }

  /** The data goes to the device once, and every kernel reads it there. */
  async load({ values, columns }: Dataset): Promise<void> {
    const device = await acquireDevice();
    // gpu.js would only log these, and the results would be zeros.
    device.onuncapturederror = ({ error }) => void (this.deviceError ??= error.message);
    const began = performance.now();
    (this.queue ??= new Queue(device)).writeData(Float32Array.from(values));
    this.columns = columns;
    this.counts.dataUploads++;
    this.meter.uploadSeconds += secondsSince(began);
  }

  async evaluate(model: Model, batch: readonly Evaluation[]): Promise<void> {
    const { statistics, parameters } = model.recursion;
    const records = new Float32Array(batch.length * recordLengthOf(model));
    let at = 0;
    for (const point of batch) {
      records[at + RecordField.start] = point.window.start;
      records[at + RecordField.length] = point.window.length;
      at += RecordField.statistics;
      for (let index = 0; index < statistics.length; index++) records[at++] = point.window.statistics[index];
      for (let index = 0; index < parameters.length; index++) records[at++] = point.parameters[index];
    }
    const [results] = await this.evaluateRound([{ model, count: batch.length, records }]);
    at = 0;
    for (const point of batch) {
      point.loglik = results[at + EvaluationField.loglik];
      at += EvaluationField.gradient;
      for (let index = 0; index < parameters.length; index++) point.gradient[index] = results[at++];
    }
  }

  async evaluateRound(batches: readonly Batch[]): Promise<Float64Array[]> {
    const { queue } = this;
    if (!queue) throw new Error('no data has been loaded');
    const kernels = (this.kernels[this.columns] ??= new Map());
    if (batches.some(({ model }) => !kernels.has(model.id))) {
      // The caller may write over its records while the kernels are being built.
      batches = batches.map((batch) => ({ ...batch, records: batch.records.slice() }));
      await (this.lastBuild = this.lastBuild.then(() => this.build(queue.device, batches, kernels)));
    }
    const began = performance.now();
    const open = this.open(batches, kernels);
    const submissions = planSubmissions(open);
    const dispatches = submissions.flatMap((submission) => submission.dispatches);
    const results = open.map((batch) => batch.results);
    if (dispatches.length === 0) return results;

    const bytes = THREAD_BYTES * open.reduce((threads, { count, shader }) => threads + count * shader.groups, 0);
    const staging = queue.takeStaging();
    const buffer = staging.withRoomFor(bytes);
    submissions.reduce((address, submission) => queue.submit(submission, buffer, address), 0);
    const { counts, meter } = this;
    for (const { operations } of submissions)
      counts.longestSubmission = Math.max(counts.longestSubmission, Math.round(operations));
    for (const { batch, count } of dispatches)
      counts.longestDispatch = Math.max(counts.longestDispatch, count * batch.shader.groups * batch.days);
    meter.uploadSeconds += secondsSince(began);

    await this.rounds.wait(buffer.mapAsync(MAP_FOR_READING, 0, bytes), dispatches.length, batches.length);
    if (this.deviceError !== undefined) throw new Error(this.deviceError);
    const mapped = performance.now();
    const threads = new Float32Array(buffer.getMappedRange(0, bytes));
    dispatches.reduce((start, dispatch) => gather(dispatch, threads, start), 0);
    buffer.unmap();
    queue.returnStaging(staging);
    meter.readBackSeconds += secondsSince(mapped);
    return results;
  }

  /** Gives up the device. Any later evaluation fails. */
  close(): void {
    this.queue?.device.destroy();
  }

  private async build(device: GPUDevice, batches: readonly Batch[], kernels: Map<string, GpuKernel>): Promise<void> {
    const began = performance.now();
    const missing = batches.filter(({ model }) => !kernels.has(model.id));
    const builds = missing.map(async ({ model }) => {
      kernels.set(model.id, await GpuKernel.build(device, model, this.columns, SLOT_BYTES * this.counts.shaders++));
    });
    await restUntil(Promise.all(builds));
    this.meter.compileSeconds += secondsSince(began);
  }

  /** Gives each batch its kernel and room for its results, which start with what undoes the shader's daily offset. */
  private open(batches: readonly Batch[], kernels: ReadonlyMap<string, GpuKernel>): OpenBatch[] {
    const { counts, meter } = this;
    const size = batches.reduce((sum, { model, count }) => sum + count * (1 + model.recursion.parameters.length), 0);
    const all = new Float64Array(size);
    let end = 0;
    return batches.map(({ model, count, records }) => {
      const kernel = kernels.get(model.id) as GpuKernel;
      const { shader } = kernel;
      const { outputs } = shader;
      const results = all.subarray(end, (end += count * outputs));
      let days = 1;
      for (let point = 0; point < count; point++) {
        const length = records[point * shader.recordLength + RecordField.length];
        results[point * outputs + EvaluationField.loglik] = -DAILY_OFFSET * length;
        meter.likelihoodDays += length;
        if (length > days) days = length;
      }
      meter.evaluations += count;
      counts.largestBatch = Math.max(counts.largestBatch, count);
      if (count > 0) counts.smallestBatch = Math.min(counts.smallestBatch || count, count);
      return { kernel, shader, records, count, days, results };
    });
  }
}
