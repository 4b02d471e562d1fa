// What the driver knows of a model's kernel: where its programs are, and its `Layout`.
import { ARGUMENT_BYTES } from '../../../kernels/simd/frame';
import { runNative } from './driver-host';
import { Reservation } from './memory';
import { Fields } from './message';
import { KernelField } from './shared';

const argumentSpace = new Reservation();

/** Those of the next program that is run. */
export function programArguments(): StaticArray<i32> {
  return changetype<StaticArray<i32>>(argumentSpace.address);
}

export class Kernel {
  readonly isNative: bool;
  /** Places in the table of functions, or in the host's list of native ones. Single precision's follows double's. */
  readonly firstPass: i32;
  readonly firstInterleaving: i32;
  readonly hasProducts: bool;
  readonly hasSingles: bool;
  readonly isMetered: bool;
  readonly vectorBytes: i32;
  /** How many vectors go forward together. */
  readonly width: i32;
  readonly parameterCount: i32;
  readonly statisticCount: i32;
  readonly forecastCount: i32;
  readonly statisticsSlot: i32;
  readonly gradientSlot: i32;
  readonly productsSlot: i32;
  readonly rowEntries: i32;
  /** Of the first day's one-step forecast, from a vector's base. */
  readonly forecastAddress: i32;

  constructor(fields: Fields) {
    this.isNative = fields.flag(KernelField.isNative);
    this.firstPass = fields.integer(KernelField.firstPass);
    this.firstInterleaving = fields.integer(KernelField.firstInterleaving);
    this.hasProducts = fields.flag(KernelField.hasProducts);
    this.hasSingles = fields.flag(KernelField.hasSingles);
    this.isMetered = fields.flag(KernelField.isMetered);
    this.vectorBytes = fields.integer(KernelField.vectorBytes);
    this.width = fields.integer(KernelField.width);
    this.parameterCount = fields.integer(KernelField.parameterCount);
    this.statisticCount = fields.integer(KernelField.statisticCount);
    this.forecastCount = fields.integer(KernelField.forecastCount);
    this.statisticsSlot = fields.integer(KernelField.statisticsSlot);
    this.gradientSlot = fields.integer(KernelField.gradientSlot);
    this.productsSlot = fields.integer(KernelField.productsSlot);
    this.rowEntries = fields.integer(KernelField.rowEntries);
    this.forecastAddress = fields.integer(KernelField.forecastAddress);
    argumentSpace.reserve(ARGUMENT_BYTES + fields.integer(KernelField.spillBytes));
  }

  /** In one vector of f32 or of f64. */
  lanesOf<Real>(): i32 {
    return this.vectorBytes >> i32(alignof<Real>());
  }

  run(program: i32): void {
    if (this.isNative) runNative(program, argumentSpace.address);
    else call_indirect<void>(program, argumentSpace.address);
  }
}

/** The message has its fields. */
export function addKernel(): Kernel {
  return new Kernel(Fields.ofMessage());
}
