// The CPU back end: runs the WebAssembly SIMD kernels, one fit in each lane.
import type { Model } from '../../kernels/model.js';
import { DOUBLE } from '../../kernels/simd/format.js';
import { Pass, Slot } from '../../kernels/simd/frame.js';
import { encodeKernel, type EncodedKernel } from '../../kernels/simd/kernel.js';
import { slotAddress, tapeAddress, type Layout } from '../../kernels/simd/layout.js';
import type { Backend, Dataset, Evaluation, Point } from './backend.js';
import { Machine, type Address } from './machine.js';
import type { Meter } from './meter.js';

const BYTES = Float64Array.BYTES_PER_ELEMENT;
const LANES = DOUBLE.lanes;
/** A forecasting lane reads on for at most the length of the data, then its origins, and then a horizon. */
const OVERRUN_ROWS = 128;
const [AFRESH, RESUME] = [1, -1];
const PASS_NAMES = Object.values(Pass).filter((name) => typeof name === 'string');

/** Can be posted to other threads, which then share the machine code. */
export interface SimdKernel {
  readonly module: WebAssembly.Module;
  readonly layout: Layout;
}

export const compileKernel = ({ bytes, layout }: EncodedKernel): SimdKernel => ({
  module: new WebAssembly.Module(bytes),
  layout,
});

type CompiledPass = (
  firstDay: number,
  stopDay: number,
  dataStride: number,
  base: Address,
  secondBase?: Address,
) => void;

interface Instance {
  readonly address: Address;
  readonly passes: Readonly<Record<keyof typeof Pass, CompiledPass>>;
  readonly layout: Layout;
  /** How many vectors go forward together. */
  readonly width: number;
}

/** A fit whose filter runs on past its window, to forecast from each of `origins` days in a row. */
export interface Projection extends Point {
  readonly origins: number;
  /** The values of the model's expectations, for a horizon past tomorrow. */
  readonly expectations?: readonly number[];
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
  readonly machine: Machine;
  private readonly instances = new Map<string, Instance>();
  private readonly stagedWindows: Address[] = [];
  private stride = BYTES;

  /** @param kernels kernels by model id, where they are compiled already. Any other is derived in double precision only. */
  constructor(
    private readonly kernels: ReadonlyMap<string, SimdKernel> = new Map(),
    private readonly meter?: Meter,
  ) {
    this.machine = new Machine(meter);
  }

  load({ values, columns }: Dataset): void {
    this.stride = columns * BYTES;
    const address = this.machine.exports.placeData(3 * values.byteLength + OVERRUN_ROWS * this.stride, columns);
    this.machine.doubles.set(values, address >>> 3);
  }

  /** @param inSingles whether to use single precision, for which the model needs a kernel for sweeping */
  evaluate(model: Model, batch: readonly Evaluation[], inSingles = false): void {
    const { address } = this.instantiate(model);
    this.stage(address, batch);
    let at = this.machine.exports.evaluateStaged(address, inSingles) >>> 3;
    const { doubles } = this.machine;
    for (const point of batch) {
      point.loglik = doubles[at++];
      for (let index = 0; index < point.parameters.length; index++) point.gradient[index] = doubles[at++];
    }
  }

  /** Fills in each fit's log-likelihood, and forecasts `horizon` days from each of its origins. */
  forecast<Fit extends Projection>(
    model: Model,
    fits: readonly Fit[],
    horizon: number,
    receive: ForecastReceiver<Fit>,
  ): void {
    if (fits.length === 0) return;
    const { address, passes, layout, width } = this.instantiate(model);
    const [means, variances] = [new Float64Array(horizon), new Float64Array(horizon)];
    const details = new Float64Array(layout.forecastCount - 2);
    const dayCells = (tapeAddress(layout, layout.projection, 1) - tapeAddress(layout, layout.projection, 0)) / BYTES;
    for (let first = 0; first < fits.length; first += width * LANES) {
      const group = fits.slice(first, first + width * LANES);
      this.stage(address, group);
      this.machine.exports.occupyStaged(address, Math.max(...group.map((fit) => fit.origins)) + horizon);
      const { doubles } = this.machine;
      const bases = group.length > LANES ? [0, 1].map(this.machine.exports.baseOf) : [this.machine.exports.baseOf(0)];
      const cellOf = (lane: number, offset: number): number =>
        ((bases[Math.floor(lane / LANES)] + offset) >>> 3) + (lane % LANES);
      const slotOf = (lane: number, slot: number): number => cellOf(lane, slotAddress(slot));
      group.forEach(({ window, expectations }, lane) => {
        doubles[slotOf(lane, Slot.days)] = window.length;
        expectations?.forEach((value, at) => (doubles[slotOf(lane, layout.expectations + at)] = value));
      });
      for (let day = 0; ;) {
        let stop = Infinity;
        for (let lane = 0; lane < group.length; lane++) {
          const { window, origins } = group[lane];
          if (day + 1 < window.length + origins) stop = Math.min(stop, Math.max(day + 1, window.length));
          doubles[slotOf(lane, Slot.resume)] = day === 0 ? AFRESH : RESUME;
        }
        if (stop === Infinity) break;
        (bases.length > 1 ? passes.forwardPair : passes.forward)(day, stop, this.stride, bases[0], bases.at(-1));
        for (const base of bases) passes.project(stop, stop + horizon, this.stride, base);
        day = stop;
        for (let lane = 0; lane < group.length; lane++) {
          const fit = group[lane];
          const origin = day - fit.window.length;
          if (origin < 0 || origin >= fit.origins) continue;
          if (origin === 0) fit.loglik = doubles[slotOf(lane, Slot.loglik)];
          const start = cellOf(lane, tapeAddress(layout, layout.projection, day));
          for (let step = 0, at = start; step < horizon; step++, at += dayCells) {
            means[step] = doubles[at];
            variances[step] = doubles[at + LANES];
          }
          for (let index = 0; index < details.length; index++) details[index] = doubles[start + (2 + index) * LANES];
          receive(fit, origin, means, variances, details);
        }
      }
    }
  }

  hasSingles(model: Model): boolean {
    return 'singleForward' in this.instantiate(model).passes;
  }

  /** A model's kernel, as the machine knows it. */
  kernelOf(model: Model): Address {
    return this.instantiate(model).address;
  }

  private instantiate(model: Model): Instance {
    let instance = this.instances.get(model.id);
    if (!instance) {
      const { memory, table, exports } = this.machine;
      const { module, layout } = this.kernels.get(model.id) ?? compileKernel(encodeKernel(model.recursion, 'fitting'));
      const passes = new WebAssembly.Instance(module, { host: { memory } }).exports as Instance['passes'];
      const width = 'forwardPair' in passes ? 2 : 1;
      const firstPass = table.grow(PASS_NAMES.length);
      PASS_NAMES.forEach((name, pass) => table.set(firstPass + pass, passes[name as keyof typeof Pass] ?? null));
      // In the order of the fields of `Kernel` in src/fit/assembly.
      this.machine.post([
        firstPass,
        ...['products' in passes, 'singleForward' in passes, this.meter !== undefined].map(Number),
        ...[width, layout.parameterCount, layout.statisticCount, layout.forecastCount],
        ...[layout.statistics, layout.gradient, layout.products, layout.columns],
        tapeAddress(layout, layout.projection, 0),
      ]);
      this.instances.set(model.id, (instance = { address: exports.addKernel(), passes, layout, width }));
    }
    return instance;
  }

  /** Hands points to the machine, in place of any earlier ones. */
  private stage(kernel: Address, points: readonly Point[]): void {
    const { machine, stagedWindows } = this;
    machine.exports.clearStage();
    for (const window of stagedWindows.splice(0)) machine.exports.closeWindow(window);
    points.forEach(({ window, parameters }, at) => {
      if (window !== points[at - 1]?.window) stagedWindows.push(machine.openWindow(window));
      machine.post(parameters);
      machine.exports.stage(kernel, stagedWindows[stagedWindows.length - 1]);
    });
  }
}
