// The CPU back end: runs the WebAssembly SIMD kernels, one fit in each lane.
import type { Model } from '../../kernels/model.js';
import { encodeKernel, type EncodedKernel, type KernelPasses } from '../../kernels/simd/kernel.js';
import { LANES, Slot, slotAddress, tapeAddress, type Layout } from '../../kernels/simd/layout.js';
import type { Backend, Dataset, Evaluation, Point } from './backend.js';
import type { Meter } from './meter.js';

const DOUBLE = Float64Array.BYTES_PER_ELEMENT;
const PAGE_BYTES = 65_536;
/** A lane reads on for at most the length of the data, then its origins, and then a horizon. */
const OVERRUN_ROWS = 128;
const [AFRESH, RESUME] = [1, -1];

/** Can be posted to other threads, which then share the machine code. */
export interface SimdKernel {
  readonly module: WebAssembly.Module;
  readonly layout: Layout;
}

export const compileKernel = ({ bytes, layout }: EncodedKernel): SimdKernel => ({
  module: new WebAssembly.Module(bytes),
  layout,
});

interface Instance {
  readonly passes: KernelPasses;
  readonly layout: Layout;
  /** For each lane, the index among the doubles of its first slot. Its later slots are `LANES` apart. */
  readonly frames: readonly number[];
}

/** A fit whose filter runs on past its window, to forecast from each of `origins` days in a row. */
export interface Projection extends Point {
  readonly origins: number;
  loglik: number;
}

/** Receives the mean and variance of each day ahead, for the window's scaled data, and the first day's details. The arrays are reused. */
export type ForecastReceiver<Fit> = (
  fit: Fit,
  origin: number,
  means: Float64Array,
  variances: Float64Array,
  details: Float64Array,
) => void;

export class SimdBackend implements Backend {
  private readonly memory = new WebAssembly.Memory({ initial: 1 });
  private readonly instances = new Map<string, Instance>();
  private readonly products = [0.5];
  private doubles = new Float64Array(0);
  private integers = new Int32Array(0);
  private dataset: Dataset = { values: new Float64Array(0), columns: 1 };
  private dataAddress = 0;
  private stride = DOUBLE;

  /** @param kernels kernels by model id, where they are compiled already */
  constructor(
    private readonly kernels: ReadonlyMap<string, SimdKernel> = new Map(),
    private readonly meter?: Meter,
  ) {}

  load(dataset: Dataset): void {
    this.dataset = dataset;
    this.stride = dataset.columns * DOUBLE;
    this.dataAddress = 0;
  }

  evaluate(model: Model, batch: readonly Evaluation[]): void {
    const instance = this.instantiate(model);
    const { passes, layout, frames } = instance;
    const began = this.meter ? performance.now() : 0;
    for (let first = 0; first < batch.length; first += frames.length) {
      const count = Math.min(frames.length, batch.length - first);
      const longest = this.fill(instance, batch, first, count, 0);
      const doubles = this.doubles;
      // Windows of unequal length run in stretches, each ending where some lane's window does.
      for (let day = 0; day < longest;) {
        let stop = longest;
        for (let lane = 0; lane < count; lane++) {
          const { length } = batch[first + lane].window;
          if (length > day && length < stop) stop = length;
          doubles[frames[lane] + Slot.resume * LANES] = day === 0 ? AFRESH : RESUME;
        }
        passes.forward(day, stop, this.stride);
        for (let lane = 0; lane < count; lane++) {
          const point = batch[first + lane];
          if (point.window.length !== stop) continue;
          point.loglik = doubles[frames[lane] + Slot.loglik * LANES];
          const at = frames[lane] + layout.gradient * LANES;
          for (let index = 0; index < layout.parameterCount; index++)
            point.gradient[index] = doubles[at + index * LANES];
        }
        day = stop;
      }
      for (let day = longest; day > 0;) {
        let stop = 0;
        for (let lane = 0; lane < count; lane++) {
          const { length } = batch[first + lane].window;
          if (length < day && length > stop) stop = length;
          doubles[frames[lane] + Slot.resume * LANES] = length > day ? RESUME : AFRESH;
        }
        passes.backward(day - 1, stop - 1, this.stride);
        day = stop;
      }
      for (let lane = 0; lane < count; lane++) {
        const { gradient } = batch[first + lane];
        const at = frames[lane] + layout.gradient * LANES;
        for (let index = 0; index < layout.parameterCount; index++) gradient[index] += doubles[at + index * LANES];
      }
    }
    if (!this.meter) return;
    this.meter.kernelSeconds += (performance.now() - began) / 1000;
    this.meter.evaluations += batch.length;
    for (const { window } of batch) this.meter.likelihoodDays += window.length;
  }

  /** Hands over the outer product of the scores at each point: its lower triangle, in an array that is reused. */
  scoreProducts<Item extends Point>(
    model: Model,
    batch: readonly Item[],
    receive: (point: Item, products: number[]) => void,
  ): void {
    const instance = this.instantiate(model);
    const { passes, layout, frames } = instance;
    const { products } = this;
    const size = (layout.parameterCount * (layout.parameterCount + 1)) / 2;
    for (let first = 0, count; first < batch.length; first += count) {
      const { length } = batch[first].window;
      count = first + 1 < batch.length && batch[first + 1].window.length === length ? LANES : 1;
      this.fill(instance, batch, first, count, 0);
      passes.products(0, length, this.stride);
      for (let lane = 0; lane < count; lane++) {
        for (let at = 0; at < size; at++) products[at] = this.doubles[frames[lane] + (layout.products + at) * LANES];
        receive(batch[first + lane], products);
      }
    }
  }

  /** Fills in each fit's log-likelihood, and forecasts `horizon` days from each of its origins. */
  forecast<Fit extends Projection>(
    model: Model,
    fits: readonly Fit[],
    horizon: number,
    receive: ForecastReceiver<Fit>,
  ): void {
    const instance = this.instantiate(model);
    const { passes, layout, frames } = instance;
    const [means, variances] = [new Float64Array(horizon), new Float64Array(horizon)];
    const details = new Float64Array(Object.keys(model.recursion.details ?? {}).length);
    for (let first = 0; first < fits.length; first += frames.length) {
      const count = Math.min(frames.length, fits.length - first);
      let reach = 0;
      for (let lane = 0; lane < count; lane++) reach = Math.max(reach, fits[first + lane].origins + horizon);
      this.fill(instance, fits, first, count, reach);
      const doubles = this.doubles;
      for (let lane = 0; lane < count && horizon > 1; lane++) {
        const at = frames[lane] + layout.expectations * LANES;
        model.expect(fits[first + lane].parameters).forEach((value, index) => (doubles[at + index * LANES] = value));
      }
      for (let day = 0; ;) {
        let stop = Infinity;
        for (let lane = 0; lane < count; lane++) {
          const { window, origins } = fits[first + lane];
          if (day + 1 < window.length + origins) stop = Math.min(stop, Math.max(day + 1, window.length));
          doubles[frames[lane] + Slot.resume * LANES] = day === 0 ? AFRESH : RESUME;
        }
        if (stop === Infinity) break;
        passes.forward(day, stop, this.stride);
        passes.project(stop, stop + horizon, this.stride);
        day = stop;
        for (let lane = 0; lane < count; lane++) {
          const fit = fits[first + lane];
          const origin = day - fit.window.length;
          if (origin < 0 || origin >= fit.origins) continue;
          if (origin === 0) fit.loglik = doubles[frames[lane] + Slot.loglik * LANES];
          for (let step = 0; step < horizon; step++) {
            const at =
              tapeAddress(layout, Math.floor(lane / LANES), layout.projection, day + step) / DOUBLE + (lane % LANES);
            means[step] = doubles[at];
            variances[step] = doubles[at + LANES];
            for (let index = 0; step === 0 && index < details.length; index++)
              details[index] = doubles[at + (2 + index) * LANES];
          }
          receive(fit, origin, means, variances, details);
        }
      }
    }
  }

  private instantiate(model: Model): Instance {
    let instance = this.instances.get(model.id);
    if (!instance) {
      const { module, layout } = this.kernels.get(model.id) ?? compileKernel(encodeKernel(model.recursion));
      const passes = new WebAssembly.Instance(module, { host: { memory: this.memory } })
        .exports as unknown as KernelPasses;
      const frames = Array.from(
        { length: layout.width * LANES },
        (_, lane) => slotAddress(layout, Math.floor(lane / LANES), 0) / DOUBLE + (lane % LANES),
      );
      this.instances.set(model.id, (instance = { passes, layout, frames }));
    }
    return instance;
  }

  /** Puts the data above the tape, with `overrun` bytes after it for a lane that runs on beside a longer window. */
  private placeData(tapeEnd: number, overrun: number): void {
    const { values } = this.dataset;
    this.dataAddress = 2 * tapeEnd;
    const missing = this.dataAddress + values.byteLength + overrun - this.memory.buffer.byteLength;
    if (missing > 0) this.memory.grow(Math.ceil(missing / PAGE_BYTES));
    this.doubles = new Float64Array(this.memory.buffer);
    this.integers = new Int32Array(this.memory.buffer);
    this.doubles.set(values, this.dataAddress / DOUBLE);
  }

  /** Writes points into the lanes, and returns the longest window. Spare lanes repeat the last point. */
  private fill(
    { layout, frames }: Instance,
    points: readonly Point[],
    first: number,
    count: number,
    extraDays: number,
  ): number {
    let longest = 0;
    for (let lane = 0; lane < count; lane++) longest = Math.max(longest, points[first + lane].window.length);
    const tapeEnd = tapeAddress(layout, 0, 0, longest + extraDays);
    if (tapeEnd > this.dataAddress)
      this.placeData(tapeEnd, 2 * this.dataset.values.byteLength + OVERRUN_ROWS * this.stride);
    const { doubles, integers } = this;
    for (let lane = 0; lane < frames.length; lane++) {
      const { window, parameters } = points[first + Math.min(lane, count - 1)];
      const frame = frames[lane];
      integers[2 * frame - (lane % LANES)] = this.dataAddress + window.start * this.stride;
      doubles[frame + Slot.days * LANES] = window.length;
      for (let index = 0; index < layout.parameterCount; index++) {
        doubles[frame + (Slot.parameters + index) * LANES] = parameters[index];
      }
      for (let index = 0; index < layout.statisticCount; index++) {
        doubles[frame + (layout.statistics + index) * LANES] = window.statistics[index];
      }
    }
    return longest;
  }
}
