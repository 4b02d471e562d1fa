// An instance of a WebAssembly module that has the driver in it, with the memory that it shares with the kernels.
import type { Pass } from '../../kernels/simd/frame.js';
import { compiledModule } from '../compiled-module.js';
import type { Dataset, Window } from './backend.js';
import { Linker, type CompiledCode, type LinkedProgram } from './code.js';
import type { Meter } from './meter.js';

/** Where an object of the module's class of this name is in the memory. */
export type Address<Class extends string> = number & { readonly addressOf: Class };

/** Each is explained where it is written, in assembly/. The build fails if this differs from the module. */
export interface DriverExports {
  openMessage(count: number): Address<'Vector'>;
  openWindow(start: number, length: number, columns: number, statisticCount: number): Address<'Window'>;
  placeRows(window: Address<'Window'>, count: number): number;
  closeWindow(window: Address<'Window'>): void;
  addKernel(): Address<'Kernel'>;
  addPlaces(count: number): Address<'Places'>;
  clearStaged(): void;
  stagePoint(places: Address<'Places'>, window: Address<'Window'>): void;
  evaluateStaged(kernel: Address<'Kernel'>, inSingles: boolean): Address<'Vector'>;
  fillLanes(kernel: Address<'Kernel'>, extraDays: number): void;
  runPass(kernel: Address<'Kernel'>, pass: Pass, firstDay: number, stopDay: number): void;
  baseOf(vector: number): number;
}

/** As in assembly/driver-host.ts, which the build checks. */
interface DriverImports {
  runNative(program: number, argumentsAddress: number): void;
  startMeter(): void;
  stopMeter(evaluations: number, laneDays: number, usedLaneDays: number, isSearch: 0 | 1): void;
}

function driverImports(native: readonly (LinkedProgram | undefined)[], meter: Meter | undefined): DriverImports {
  let began = 0;
  return {
    runNative: (program, argumentsAddress) => native[program]?.(argumentsAddress),
    startMeter: () => void (began = performance.now()),
    stopMeter(evaluations, laneDays, usedLaneDays, isSearch) {
      if (!meter) return;
      const seconds = (performance.now() - began) / 1000;
      meter.kernelSeconds += seconds;
      if (isSearch) meter.searchSeconds += seconds;
      meter.evaluations += evaluations;
      if (evaluations > 0) meter.likelihoodDays += usedLaneDays;
      meter.laneDays += laneDays;
      meter.usedLaneDays += usedLaneDays;
    },
  };
}

export class DriverInstance<Exports extends DriverExports = DriverExports> {
  readonly memory = new WebAssembly.Memory({ initial: 2 });
  readonly exports: Exports;
  /** The programs that the driver can run: those in WebAssembly, and the native ones. */
  private readonly table = new WebAssembly.Table({ initial: 1, element: 'anyfunc' });
  private readonly native: (LinkedProgram | undefined)[] = [];
  private readonly linker = new Linker(this.memory);
  private view = new Float64Array(0);

  /** @param ownImports what the module imports besides the driver's needs, by the file that declares it */
  constructor(
    moduleName: string,
    readonly meter?: Meter,
    ownImports: Readonly<Record<string, object>> = {},
  ) {
    const env = { memory: this.memory, table: this.table };
    const imports = { ...ownImports, env, 'driver-host': { ...driverImports(this.native, meter) } };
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

  /** Puts the programs of these names in a row, and gives the place of the first. The code need not have them all. */
  addPrograms(code: CompiledCode, names: readonly string[]): number {
    const programs = this.linker.link(code);
    if (code.simd !== 'wasm') return this.native.push(...names.map((name) => programs[name])) - names.length;
    const first = this.table.grow(names.length);
    names.forEach((name, at) => this.table.set(first + at, programs[name] ?? null));
    return first;
  }

  /** @param laterDays rows that it needs past its end */
  openWindow({ start, length, statistics }: Window, dataset: Dataset, laterDays = 0): Address<'Window'> {
    this.write(statistics);
    const address = this.exports.openWindow(start, length, dataset.columns, statistics.length);
    const rows = dataset.values.subarray(start * dataset.columns, (start + length + laterDays) * dataset.columns);
    const first = this.exports.placeRows(address, rows.length) >>> 3;
    this.doubles.set(rows, first);
    return address;
  }
}
