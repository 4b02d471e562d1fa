// The host's side of the driver in assembly/: puts data and kernels into an instance, and has batches evaluated there.
import type { Model } from '../../kernels/model.js';
import { EvaluationField } from '../../kernels/script/records.js';
import { Pass } from '../../kernels/simd/frame.js';
import { encodeKernel, type EncodedKernel } from '../../kernels/simd/kernel.js';
import { tapeAddress, type Layout } from '../../kernels/simd/layout.js';
import { KernelField } from './assembly/shared.js';
import type { Backend, Dataset, Evaluation, Point } from './backend.js';
import type { Address, DriverInstance } from './instance.js';
import { encodeFields } from './message.js';

/**
 * A forecasting lane reads on while any other does: from its start for a window, then its origins, and then a horizon.
 * Each of the first three is at most the length of the data.
 */
const DATA_LENGTHS = 3;
const HORIZON_ROWS = 128;

const PASS_NAMES = Object.values(Pass).filter((name) => typeof name === 'string') as (keyof typeof Pass)[];

/** Can be posted to other threads, which then share the machine code. */
export interface SimdKernel {
  readonly module: WebAssembly.Module;
  readonly layout: Layout;
}

export const compileKernel = ({ bytes, layout }: EncodedKernel): SimdKernel => ({
  module: new WebAssembly.Module(bytes),
  layout,
});

const derived = new WeakMap<Model, SimdKernel>();

/** Deriving can take longer than a fit, so instances that are given the same model share its kernel. */
function deriveKernel(model: Model): SimdKernel {
  const kernel = derived.get(model) ?? compileKernel(encodeKernel(model.recursion, 'fitting'));
  derived.set(model, kernel);
  return kernel;
}

type CompiledPass = (firstDay: number, stopDay: number, dataStride: number, base: number, secondBase?: number) => void;

/** A kernel that works in an instance's memory. */
export interface LinkedKernel {
  readonly address: Address<'Kernel'>;
  readonly passes: Readonly<Record<keyof typeof Pass, CompiledPass>>;
  readonly layout: Layout;
  /** How many vectors go forward together. */
  readonly width: number;
}

export class SimdDriver implements Backend {
  /** The bytes in a row of the data. */
  protected stride = Float64Array.BYTES_PER_ELEMENT;
  private readonly linked = new Map<string, LinkedKernel>();
  private readonly stagedWindows: Address<'Window'>[] = [];

  /** @param kernels by model id, where they are compiled already. Any other is derived in double precision only. */
  constructor(
    protected readonly instance: DriverInstance,
    private readonly kernels?: ReadonlyMap<string, SimdKernel>,
  ) {}

  load({ values, columns }: Dataset): void {
    this.stride = columns * Float64Array.BYTES_PER_ELEMENT;
    const bytes = DATA_LENGTHS * values.byteLength + HORIZON_ROWS * this.stride;
    const address = this.instance.exports.placeData(bytes, columns);
    this.instance.doubles.set(values, address >>> 3);
  }

  /** @param inSingles whether to use single precision, for which the model needs a kernel for sweeping */
  evaluate(model: Model, batch: readonly Evaluation[], inSingles = false): void {
    const { address, layout } = this.kernelOf(model);
    this.stage(address, batch);
    let first = this.instance.exports.evaluateStaged(address, inSingles) >>> 3;
    const { doubles } = this.instance;
    for (const point of batch) {
      point.loglik = doubles[first + EvaluationField.loglik];
      first += EvaluationField.gradient;
      for (let index = 0; index < layout.parameterCount; index++) point.gradient[index] = doubles[first++];
    }
  }

  hasSingles(model: Model): boolean {
    return 'singleForward' in this.kernelOf(model).passes;
  }

  kernelOf(model: Model): LinkedKernel {
    let kernel = this.linked.get(model.id);
    if (!kernel) this.linked.set(model.id, (kernel = this.link(this.kernels?.get(model.id) ?? deriveKernel(model))));
    return kernel;
  }

  /** Hands points to the instance, in place of any earlier ones. */
  protected stage(kernel: Address<'Kernel'>, points: readonly Point[]): void {
    const { instance, stagedWindows } = this;
    instance.exports.clearStaged();
    for (const window of stagedWindows.splice(0)) instance.exports.closeWindow(window);
    points.forEach(({ window, parameters }, at) => {
      if (window !== points[at - 1]?.window) stagedWindows.push(instance.openWindow(window));
      instance.write(parameters);
      instance.exports.stagePoint(kernel, stagedWindows[stagedWindows.length - 1]);
    });
  }

  private link({ module, layout }: SimdKernel): LinkedKernel {
    const { memory, table, exports, meter } = this.instance;
    const passes = new WebAssembly.Instance(module, { host: { memory } }).exports as LinkedKernel['passes'];
    const width = 'forwardPair' in passes ? 2 : 1;
    const firstPass = table.grow(PASS_NAMES.length);
    for (const name of PASS_NAMES) table.set(firstPass + Pass[name], passes[name] ?? null);
    this.instance.write(
      encodeFields(KernelField, {
        firstPass,
        hasProducts: 'products' in passes,
        hasSingles: 'singleForward' in passes,
        isMetered: meter !== undefined,
        width,
        parameterCount: layout.parameterCount,
        statisticCount: layout.statisticCount,
        forecastCount: layout.forecastCount,
        statisticsSlot: layout.statistics,
        gradientSlot: layout.gradient,
        productsSlot: layout.products,
        rowEntries: layout.rowEntries,
        forecastAddress: tapeAddress(layout, layout.projection, 0),
      }),
    );
    return { address: exports.addKernel(), passes, layout, width };
  }
}
