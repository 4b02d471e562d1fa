// An instance of the optimizer's WebAssembly module. Each function is explained where it is written, in assembly/, and
// the build fails if these descriptions differ from the module.
import { DriverInstance, type Address, type DriverExports } from '../backends/instance.js';
import type { Meter } from '../backends/meter.js';
import type { Suggestion } from './assembly/shared.js';

export interface OptimizerExports extends DriverExports {
  addCandidate(): void;
  setPrecision(): void;
  openWindowSearch(window: Address<'Window'>, parent: Address<'WindowSearch'> | 0): Address<'WindowSearch'>;
  closeWindowSearch(search: Address<'WindowSearch'>): void;
  problemOf(search: Address<'WindowSearch'>, model: number): Address<'Problem'>;
  begin(problem: Address<'Problem'>, kind: Suggestion, tier: number): void;
  beginAfter(problem: Address<'Problem'>, guide: Address<'Problem'>): void;
  searchWindow(search: Address<'WindowSearch'>, extraStarts: number): void;
  solveWindow(search: Address<'WindowSearch'>): void;
  recallWindow(search: Address<'WindowSearch'>): void;
  work(most: number, onlyFull: boolean): 0 | 1;
  takeEnded(): Address<'WindowSearch'> | 0;
  report(problem: Address<'Problem'>): Address<'Vector'>;
  reportRival(problem: Address<'Problem'>, place: number): Address<'Vector'>;
  hasUsedDevice(problem: Address<'Problem'>): 0 | 1;
  draw(): number;

  setShader(model: number, shader: number, shaderSize: number, dailyOperations: number): void;
  gather(shader: number): Address<'DeviceBatch'> | 0;
  countPoints(batch: Address<'DeviceBatch'>, forCurvature: boolean): number;
  recordsOf(batch: Address<'DeviceBatch'>, forCurvature: boolean): number;
  openResults(count: number): number;
  scatter(batch: Address<'DeviceBatch'>): void;
  discard(batch: Address<'DeviceBatch'>): void;
}

export interface OptimizerImports {
  suggest(
    kind: Suggestion,
    model: number,
    problem: Address<'Problem'>,
    window: Address<'Window'>,
    best: Address<'Vector'> | 0,
    tier: number,
  ): void;
  evaluateOnHost(model: number, window: Address<'Window'>, parameters: Address<'Vector'>): void;
  findCurvature(model: number, window: Address<'Window'>, parameters: Address<'Vector'>): void;
  isDegenerate(model: number, window: Address<'Window'>, position: Address<'Vector'>): boolean;
}

export type OptimizerInstance = DriverInstance<OptimizerExports>;

export const instantiateOptimizer = (host: OptimizerImports, meter?: Meter): OptimizerInstance =>
  new DriverInstance('optimizer', meter, { host });
