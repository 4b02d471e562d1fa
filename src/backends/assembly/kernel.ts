// What the driver knows of a model's kernel: where its passes are, and its `Layout`.
import { Fields } from './message';
import { KernelField } from './shared';

export class Kernel {
  /** In the table of functions. */
  readonly firstPass: i32;
  readonly hasProducts: bool;
  readonly hasSingles: bool;
  readonly isMetered: bool;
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
    this.firstPass = fields.integer(KernelField.firstPass);
    this.hasProducts = fields.flag(KernelField.hasProducts);
    this.hasSingles = fields.flag(KernelField.hasSingles);
    this.isMetered = fields.flag(KernelField.isMetered);
    this.width = fields.integer(KernelField.width);
    this.parameterCount = fields.integer(KernelField.parameterCount);
    this.statisticCount = fields.integer(KernelField.statisticCount);
    this.forecastCount = fields.integer(KernelField.forecastCount);
    this.statisticsSlot = fields.integer(KernelField.statisticsSlot);
    this.gradientSlot = fields.integer(KernelField.gradientSlot);
    this.productsSlot = fields.integer(KernelField.productsSlot);
    this.rowEntries = fields.integer(KernelField.rowEntries);
    this.forecastAddress = fields.integer(KernelField.forecastAddress);
  }
}

/** The message has its fields. */
export function addKernel(): Kernel {
  return new Kernel(Fields.ofMessage());
}
