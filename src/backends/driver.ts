// The host's side of the driver in assembly/: puts data and kernels into an instance, and has batches evaluated there.
import type { Model } from '../../kernels/model.js';
import { EvaluationField } from '../../kernels/script/records.js';
import { DOUBLE, SINGLE, VECTOR_BYTES, type InstructionSet } from '../../kernels/simd/format.js';
import { Pass } from '../../kernels/simd/frame.js';
import { tapeAddress, type Layout } from '../../kernels/simd/layout.js';
import { interleaving } from '../../kernels/simd/transposition.js';
import { KernelField } from './assembly/shared.js';
import { NO_DATA, type Backend, type Dataset, type Evaluation, type Point } from './backend.js';
import { compileCode, encodeCode, type CompiledCode } from './code.js';
import type { Address, DriverInstance } from './instance.js';
import { findPlaces, kernelOf, NO_KERNELS, type Kernels, type SimdKernel } from './kernel.js';
import { encodeFields } from './message.js';

const PASS_NAMES = Object.values(Pass).filter((name) => typeof name === 'string');

const interleavings = new Map<InstructionSet, CompiledCode>();

function interleavingOf(simd: InstructionSet): CompiledCode {
  const bytes = VECTOR_BYTES[simd];
  const code =
    interleavings.get(simd) ??
    compileCode(encodeCode({ double: interleaving(DOUBLE, bytes), single: interleaving(SINGLE, bytes) }, simd));
  interleavings.set(simd, code);
  return code;
}

/** A kernel that works in an instance's memory. Several models may share it. */
interface SharedKernel {
  readonly address: Address<'Kernel'>;
  readonly layout: Layout;
  readonly hasSingles: boolean;
  /** How many vectors go forward together. */
  readonly width: number;
}

export interface LinkedKernel extends SharedKernel {
  /** Those of a model's parameters among the kernel's, and where the instance has them. */
  readonly places: readonly number[];
  readonly placesAddress: Address<'Places'>;
}

export class SimdDriver implements Backend {
  private dataset: Dataset = NO_DATA;
  private readonly linked = new Map<string, LinkedKernel>();
  private readonly shared = new Map<SimdKernel, SharedKernel>();
  private readonly firstInterleavings = new Map<InstructionSet, number>();
  private readonly stagedWindows: Address<'Window'>[] = [];

  constructor(
    protected readonly instance: DriverInstance,
    private readonly kernels: Kernels = NO_KERNELS,
  ) {}

  load(dataset: Dataset): void {
    this.dataset = dataset;
  }

  /** @param inSingles whether to use single precision, for which the model needs a kernel for sweeping */
  evaluate(model: Model, batch: readonly Evaluation[], inSingles = false): void {
    const { address, places, placesAddress } = this.kernelOf(model);
    this.stage(placesAddress, batch);
    let first = this.instance.exports.evaluateStaged(address, inSingles) >>> 3;
    const { doubles } = this.instance;
    for (const point of batch) {
      point.loglik = doubles[first + EvaluationField.loglik];
      first += EvaluationField.gradient;
      for (let index = 0; index < places.length; index++) point.gradient[index] = doubles[first++];
    }
  }

  hasSingles(model: Model): boolean {
    return this.kernelOf(model).hasSingles;
  }

  kernelOf(model: Model): LinkedKernel {
    const known = this.linked.get(model.id);
    if (known) return known;
    const kernel = kernelOf(this.kernels, model);
    const shared = this.shared.get(kernel) ?? this.link(kernel);
    this.shared.set(kernel, shared);
    const places = findPlaces(
      model.recursion.parameters.map(({ name }) => name),
      kernel.layout.parameters,
    );
    if (places.includes(-1)) throw new Error(`${model.id} has parameters that its kernel lacks`);
    this.instance.write(places);
    const linked = { ...shared, places, placesAddress: this.instance.exports.addPlaces(places.length) };
    this.linked.set(model.id, linked);
    return linked;
  }

  /** Hands points to the instance, in place of any earlier ones. @param laterDays rows past their windows */
  protected stage(places: Address<'Places'>, points: readonly Point[], laterDays = 0): void {
    const { instance, stagedWindows } = this;
    instance.exports.clearStaged();
    for (const window of stagedWindows.splice(0)) instance.exports.closeWindow(window);
    points.forEach(({ window, parameters }, at) => {
      if (window !== points[at - 1]?.window) stagedWindows.push(instance.openWindow(window, this.dataset, laterDays));
      instance.write(parameters);
      instance.exports.stagePoint(places, stagedWindows[stagedWindows.length - 1]);
    });
  }

  private link({ code, layout }: SimdKernel): SharedKernel {
    const { instance, firstInterleavings } = this;
    const { simd, entries } = code;
    const interleave = interleavingOf(simd);
    const firstInterleaving = firstInterleavings.get(simd) ?? instance.addPrograms(interleave, ['double', 'single']);
    firstInterleavings.set(simd, firstInterleaving);
    const [width, hasSingles] = ['forwardPair' in entries ? 2 : 1, 'singleForward' in entries];
    instance.write(
      encodeFields(KernelField, {
        isNative: simd !== 'wasm',
        firstPass: instance.addPrograms(code, PASS_NAMES),
        firstInterleaving,
        spillBytes: Math.max(code.spillBytes, interleave.spillBytes),
        hasProducts: 'products' in entries,
        hasSingles,
        isMetered: instance.meter !== undefined,
        vectorBytes: layout.vectorBytes,
        width,
        parameterCount: layout.parameters.length,
        statisticCount: layout.statisticCount,
        forecastCount: layout.forecastCount,
        statisticsSlot: layout.statistics,
        gradientSlot: layout.gradient,
        productsSlot: layout.products,
        rowEntries: layout.rowEntries,
        forecastAddress: tapeAddress(layout, layout.projection, 0),
      }),
    );
    return { address: instance.exports.addKernel(), layout, hasSingles, width };
  }
}
