// An instance of the WebAssembly module in src/fit/assembly: the optimizer and the driver of the kernels, with their memory.
import { compiledModule } from '../compiled-module.js';
import type { Suggestion } from '../fit/assembly/codes.js';
import type { Window } from './backend.js';
import type { Meter } from './meter.js';

/** Where an object or an array of doubles is in the memory. */
export type Address = number;

/** Each is explained where it is written, in src/fit/assembly. */
interface Exports {
  openMailbox(count: number): Address;
  placeData(bytes: number, columns: number): Address;
  openWindow(start: number, length: number, kurtosis: number, statisticCount: number): Address;
  screenWindow(window: Address, isSuspect: boolean, leastForecast: number, mostForecast: number): void;
  closeWindow(window: Address): void;

  addKernel(): Address;
  clearStage(): void;
  stage(kernel: Address, window: Address): void;
  evaluateStaged(kernel: Address, inSingles: boolean): Address;
  occupyStaged(kernel: Address, extraDays: number): void;
  baseOf(vector: number): Address;

  addModel(): Address;
  setPrecision(tolerance: number, dailyNoise: number, evaluations: number): void;
  beginWindowBatch(): void;
  openColumn(window: Address, number: number, leads: boolean, parent: Address): Address;
  closeColumn(column: Address): void;
  problemOf(column: Address, model: number): Address;
  begin(problem: Address, kind: Suggestion): void;
  beginAfter(problem: Address, guide: Address): void;
  inheritAll(state: Address): void;
  exploreAll(state: Address, extraStarts: number, round: number): void;
  exchangeAll(isFirst: boolean): number;
  solve(state: Address): void;
  confirmAll(state: Address): void;
  report(problem: Address): Address;
  draw(): number;

  gather(state: Address): number;
  recordsOf(state: Address): Address;
  scatter(state: Address, evaluations: number): void;
  handOver(state: Address): void;
}

/** As in src/fit/assembly/host.ts. */
export interface Host {
  suggest(kind: Suggestion, model: number, problem: Address, window: Address, best: Address): void;
  evaluateOutside(model: number, window: Address, parameters: Address): void;
  findCurvature(model: number, window: Address, parameters: Address): void;
  isDegenerate(model: number, window: Address, position: Address): boolean;
}

export class Machine {
  readonly memory = new WebAssembly.Memory({ initial: 2 });
  /** The kernels' passes. */
  readonly table = new WebAssembly.Table({ initial: 1, element: 'anyfunc' });
  readonly exports: Exports;
  host: Host | undefined;
  private view = new Float64Array(0);

  constructor(meter?: Meter) {
    let began = 0;
    const host: Host & Record<string, unknown> = {
      suggest: (kind, model, problem, window, best) => this.host?.suggest(kind, model, problem, window, best),
      evaluateOutside: (model, window, parameters) => this.host?.evaluateOutside(model, window, parameters),
      findCurvature: (model, window, parameters) => this.host?.findCurvature(model, window, parameters),
      isDegenerate: (model, window, position) => this.host?.isDegenerate(model, window, position) ?? false,
      startMeter: () => (began = performance.now()),
      stopMeter(evaluations: number, days: number) {
        if (!meter) return;
        meter.kernelSeconds += (performance.now() - began) / 1000;
        meter.evaluations += evaluations;
        meter.likelihoodDays += days;
      },
    };
    const imports = { env: { memory: this.memory, table: this.table }, host } as WebAssembly.Imports;
    this.exports = new WebAssembly.Instance(compiledModule('optimizer'), imports).exports as unknown as Exports;
  }

  /** The whole memory. Any call into the module may grow it, which empties an earlier view. */
  get doubles(): Float64Array {
    if (this.view.length === 0) this.view = new Float64Array(this.memory.buffer);
    return this.view;
  }

  /** Leaves numbers for the next call to read. */
  post(numbers: ArrayLike<number>): void {
    const first = this.exports.openMailbox(numbers.length) >>> 3;
    const { doubles } = this;
    for (let at = 0; at < numbers.length; at++) doubles[first + at] = numbers[at];
  }

  read(address: Address, count: number): number[] {
    const { doubles } = this;
    const numbers: number[] = [];
    for (let at = 0; at < count; at++) numbers.push(doubles[(address >>> 3) + at]);
    return numbers;
  }

  openWindow({ start, length, kurtosis, statistics }: Window): Address {
    this.post(statistics);
    return this.exports.openWindow(start, length, kurtosis, statistics.length);
  }
}
