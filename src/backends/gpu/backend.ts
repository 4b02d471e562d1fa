// The GPU back end: gpu.js kernels on WebGPU, in single precision. `openAdapter` must have succeeded first.
import type { Program } from '../../../kernels/script/program.js';
import { RecordField } from '../../../kernels/script/records.js';
import { secondsSince } from '../../clock.js';
import type { Batch } from '../backend.js';
import type { Meter } from '../meter.js';
import { LARGE_DISPATCH, type DeviceCounts } from './counts.js';
import { DeviceData, type Allocation } from './data.js';
import { acquireDevice } from './library.js';
import { buildProgram, sourcesOf, type DeviceProgram, type OpenBatch } from './programs.js';
import { Queue, THREAD_BYTES, type Chain } from './queue.js';
import { restUntil, RoundTimes } from './rest.js';
import { planSubmissions, type Part } from './submissions.js';

const MAP_FOR_READING = 1;

/** A batch, with the places of the datasets that its records name. */
export interface PlacedBatch extends Batch {
  readonly datasets: ReadonlyMap<number, Allocation>;
}

/** Looks out for a driver that hangs. */
export interface Watchdog {
  /** Hears that the thread will be busy with so much source text. */
  beforeTranslating(characters: number): void;
  /** Awaits a round of so many operations, or else a compilation. */
  watch<Result>(work: Promise<Result>, operations?: number): Promise<Result>;
}

/** Adds to a meter the time for which any of some overlapping work is under way. */
class BusyClock {
  open = 0;
  private since = 0;

  constructor(
    private readonly meter: Meter,
    private readonly field: keyof Meter,
  ) {}

  async time<Result>(work: () => Promise<Result>): Promise<Result> {
    if (this.open++ === 0) this.since = performance.now();
    try {
      return await work();
    } finally {
      this.meter[this.field] += secondsSince(this.since);
      this.since = performance.now();
      this.open--;
    }
  }
}

export class GpuBackend {
  private readonly data: DeviceData;
  private readonly queue: Queue;
  private readonly programs: DeviceProgram[] = [];
  /** By their text, since every host asks for the same. */
  private readonly numbers = new Map<string, Promise<number>>();
  private readonly compiling: BusyClock;
  private readonly running: BusyClock;
  private readonly inFlight = { dispatches: 0, programs: 0 };
  private readonly times = new RoundTimes();
  private deviceError: string | undefined;

  /**
   * @param meter upload and read-back are this process's time in sending and unpacking. Kernel time is the time with any
   * round in flight, which includes the device's own copies.
   */
  private constructor(
    private readonly device: GPUDevice,
    private readonly counts: DeviceCounts,
    private readonly meter: Meter,
    private readonly watchdog: Watchdog,
  ) {
    // gpu.js would only log these, and the results would be zeros.
    device.onuncapturederror = ({ error }) => void (this.deviceError ??= error.message);
    this.data = new DeviceData(device);
    this.queue = new Queue(device);
    this.compiling = new BusyClock(meter, 'compileSeconds');
    this.running = new BusyClock(meter, 'kernelSeconds');
  }

  static async open(counts: DeviceCounts, meter: Meter, watchdog: Watchdog): Promise<GpuBackend> {
    return new GpuBackend(await acquireDevice(), counts, meter, watchdog);
  }

  /** Gives the number by which batches name it. */
  compile(program: Program): Promise<number> {
    const key = JSON.stringify(program);
    const build = async (): Promise<number> => {
      this.watchdog.beforeTranslating(sourcesOf(program).join().length);
      const built = await restUntil(this.watchdog.watch(buildProgram(this.device, program)));
      this.counts.shaders += sourcesOf(program).length;
      return this.programs.push(built) - 1;
    };
    const number = this.numbers.get(key) ?? this.compiling.time(build);
    this.numbers.set(key, number);
    return number;
  }

  load(values: Float32Array<ArrayBuffer>): Allocation {
    const began = performance.now();
    const allocation = this.data.add(values);
    this.counts.dataUploads++;
    this.meter.uploadSeconds += secondsSince(began);
    return allocation;
  }

  unload(allocation: Allocation): void {
    this.data.remove(allocation);
  }

  /** Batches for the same program share their dispatches. For each batch it gives each point's outputs. */
  async evaluateRound(batches: readonly PlacedBatch[]): Promise<Float64Array[]> {
    const { queue, meter, counts, inFlight } = this;
    const began = performance.now();
    const { open, busyPrograms, results } = this.upload(batches);
    const submissions = planSubmissions(open);
    if (submissions.length === 0) return results;
    const bytes = THREAD_BYTES * open.reduce((total, batch) => total + batch.program.readPerUnit * batch.units, 0);
    const staging = queue.takeStaging();
    const buffer = staging.withRoomFor(bytes);
    const sent: [Part<OpenBatch>, Chain][] = [];
    let [address, total] = [0, 0];
    for (const { parts, operations } of submissions) {
      const chains = parts.map((part) => part.batch.program.chainOf(part));
      address = queue.submit(chains, this.data.buffer, buffer, address);
      parts.forEach((part, at) => sent.push([part, chains[at]]));
      counts.longestSubmission = Math.max(counts.longestSubmission, Math.round(operations));
      total += operations;
    }
    const dispatches = sent.reduce((sum, [, chain]) => sum + chain.dispatches.length, 0);
    counts.dispatches += dispatches;
    counts.mostDispatchesInFlight = Math.max(counts.mostDispatchesInFlight, (inFlight.dispatches += dispatches));
    counts.mostModelsInFlight = Math.max(counts.mostModelsInFlight, (inFlight.programs += open.length));
    meter.uploadSeconds += secondsSince(began);

    const mapping = this.watchdog.watch(buffer.mapAsync(MAP_FOR_READING, 0, bytes), total);
    await this.running.time(() => this.times.restUntil(mapping, busyPrograms, total));
    inFlight.dispatches -= dispatches;
    inFlight.programs -= open.length;
    if (this.deviceError !== undefined) throw new Error(this.deviceError);
    const mapped = performance.now();
    const values = buffer.getMappedRange(0, bytes);
    address = 0;
    for (const [part, { threadsRead }] of sent) {
      part.batch.program.gather(part, new Float32Array(values, address));
      address += threadsRead * THREAD_BYTES;
    }
    buffer.unmap();
    queue.returnStaging(staging);
    meter.readBackSeconds += secondsSince(mapped);
    return results;
  }

  /** Joins the batches of each program, and sends their records. */
  private upload(batches: readonly PlacedBatch[]): {
    open: OpenBatch[];
    busyPrograms: number[];
    results: Float64Array[];
  } {
    const numbers = [...new Set(batches.map(({ program }) => program))];
    // Each program's records begin on a whole row of its own length.
    const padding = numbers.reduce((total, number) => total + this.programs[number].recordLength, 0);
    const all = new Float32Array(batches.reduce((total, { records }) => total + records.length, padding));
    const results = new Array<Float64Array>(batches.length);
    let end = 0;
    const open = numbers.map((number): OpenBatch => {
      const program = this.programs[number];
      const { recordLength, outputs } = program;
      const points = batches.reduce((total, batch) => total + (batch.program === number ? batch.count : 0), 0);
      const [base, joined] = [Math.ceil(end / recordLength), new Float64Array(points * outputs)];
      const days: number[] = [];
      let longest = 1;
      end = base * recordLength;
      batches.forEach(({ program: own, count, records, datasets }, at) => {
        if (own !== number) return;
        results[at] = joined.subarray(days.length * outputs, (days.length + count) * outputs);
        all.set(records, end);
        for (let point = 0; point < count; point++, end += recordLength) {
          // A host that has unloaded a dataset has no more use for its points.
          all[end + RecordField.dataset] = datasets.get(all[end + RecordField.dataset])?.page ?? 0;
          days.push(all[end + RecordField.length]);
          longest = Math.max(longest, all[end + RecordField.length]);
        }
      });
      const batch = { program, base, days, results: joined, ...program.workOf(points, longest) };
      this.count(batch, longest);
      return batch;
    });
    this.queue.writeRecords(all);
    return { open, busyPrograms: numbers.filter((_, at) => open[at].units > 0), results };
  }

  private count({ program, days, units, threads }: OpenBatch, longest: number): void {
    const { counts, meter } = this;
    counts.longestDispatch = Math.max(counts.longestDispatch, units * threads * longest);
    if (program.givesCurvature) return void (counts.curvatures += days.length);
    meter.evaluations += days.length;
    for (const length of days) meter.likelihoodDays += length;
    if (units * threads >= LARGE_DISPATCH) counts.evaluationsInLargeDispatches += days.length;
    counts.largestBatch = Math.max(counts.largestBatch, days.length);
    counts.smallestBatch = Math.min(counts.smallestBatch || days.length, days.length);
  }
}
