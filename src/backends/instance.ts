// An instance of a WebAssembly module that has the driver in it, with the memory that it shares with the kernels.
import { compiledModule } from '../compiled-module.js';
import type { Window } from './backend.js';
import type { Meter } from './meter.js';

/** Where an object of the module's class of this name is in the memory. */
export type Address<Class extends string> = number & { readonly addressOf: Class };

/** Each is explained where it is written, in assembly/. The build fails if this differs from the module. */
export interface DriverExports {
  openMessage(count: number): Address<'Vector'>;
  placeData(bytes: number, columns: number): number;
  openWindow(start: number, length: number, statisticCount: number): Address<'Window'>;
  closeWindow(window: Address<'Window'>): void;
  addKernel(): Address<'Kernel'>;
  clearStaged(): void;
  stagePoint(kernel: Address<'Kernel'>, window: Address<'Window'>): void;
  evaluateStaged(kernel: Address<'Kernel'>, inSingles: boolean): Address<'Vector'>;
  fillLanes(kernel: Address<'Kernel'>, extraDays: number): void;
  baseOf(vector: number): number;
}

/** As in assembly/meter.ts, which the build checks. */
interface MeterImports {
  startMeter(): void;
  stopMeter(evaluations: number, days: number): void;
}

function meterImports(meter: Meter | undefined): MeterImports {
  let began = 0;
  return {
    startMeter: () => void (began = performance.now()),
    stopMeter(evaluations, days) {
      if (!meter) return;
      meter.kernelSeconds += (performance.now() - began) / 1000;
      meter.evaluations += evaluations;
      meter.likelihoodDays += days;
    },
  };
}

export class DriverInstance<Exports extends DriverExports = DriverExports> {
  readonly memory = new WebAssembly.Memory({ initial: 2 });
  /** The kernels' passes. */
  readonly table = new WebAssembly.Table({ initial: 1, element: 'anyfunc' });
  readonly exports: Exports;
  private view = new Float64Array(0);

  /** @param ownImports what the module imports besides the driver's needs, by the file that declares it */
  constructor(
    moduleName: string,
    readonly meter?: Meter,
    ownImports: Readonly<Record<string, object>> = {},
  ) {
    const env = { memory: this.memory, table: this.table };
    const imports = { ...ownImports, env, meter: { ...meterImports(meter) } };
    this.exports = new WebAssembly.Instance(compiledModule(moduleName), imports).exports as unknown as Exports;
  }

  /** The whole memory. Any call into the module may grow it, which empties an earlier view. */
  get doubles(): Float64Array {
    if (this.view.length === 0) this.view = new Float64Array(this.memory.buffer);
    return this.view;
  }

  /** Leaves a message for the next call to read. */
  write(numbers: ArrayLike<number>): void {
    const first = this.exports.openMessage(numbers.length) >>> 3;
    const { doubles } = this;
    for (let at = 0; at < numbers.length; at++) doubles[first + at] = numbers[at];
  }

  read(address: number, count: number): number[] {
    const { doubles } = this;
    const numbers: number[] = [];
    for (let at = 0; at < count; at++) numbers.push(doubles[(address >>> 3) + at]);
    return numbers;
  }

  openWindow({ start, length, statistics }: Window): Address<'Window'> {
    this.write(statistics);
    return this.exports.openWindow(start, length, statistics.length);
  }
}
