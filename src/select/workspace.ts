// The routines of src/select/assembly, and arrays in their memory.
import { compiledModule } from '../compiled-module.js';
import { growTo } from '../memory.js';

/** An array's `byteOffset`. */
type Address = number;

interface SelectionRoutines {
  readonly memory: WebAssembly.Memory;
  readonly ORIGINS_AT_ONCE: WebAssembly.Global;
  fillStrides(strides: Address, losses: Address, days: number): void;
  updatePicks(
    model: number,
    origins: number,
    forecasts: Address,
    losses: Address,
    strides: Address,
    lengths: Address,
    lengthCount: number,
    lowest: Address,
    picks: Address,
  ): void;
  gatherPicked(
    gathered: Address,
    losses: Address,
    span: number,
    picks: Address,
    origins: Address,
    count: number,
  ): number;
  countBelow(values: Address, count: number, limit: number): number;
  median(values: Address, count: number): number;
}

export interface Workspace {
  readonly routines: SelectionRoutines;
  readonly doubles: readonly Float64Array[];
  readonly integers: readonly Int32Array[];
}

const VECTOR_BYTES = 16;

let loaded: SelectionRoutines | undefined;

const loadRoutines = (): SelectionRoutines =>
  (loaded ??= new WebAssembly.Instance(compiledModule('selection')).exports as unknown as SelectionRoutines);

/** The length of a row that `updatePicks` can take whole. */
export function paddedOrigins(origins: number): number {
  const step = loadRoutines().ORIGINS_AT_ONCE.value as number;
  return step * Math.ceil(origins / step);
}

/** Arrays of these lengths, not cleared. Workspaces share one memory, so each ends before the next begins. */
export function openWorkspace(doubleLengths: readonly number[], integerLengths: readonly number[]): Workspace {
  const routines = loadRoutines();
  let end = 0;
  const reserve = (bytes: number): Address => {
    const start = end;
    // A routine may run over the end of an array by a part of a vector.
    end += VECTOR_BYTES * (Math.ceil(bytes / VECTOR_BYTES) + 1);
    return start;
  };
  const doubleStarts = doubleLengths.map((length) => reserve(length * Float64Array.BYTES_PER_ELEMENT));
  const integerStarts = integerLengths.map((length) => reserve(length * Int32Array.BYTES_PER_ELEMENT));
  growTo(routines.memory, end);
  const { buffer } = routines.memory;
  return {
    routines,
    doubles: doubleStarts.map((start, at) => new Float64Array(buffer, start, doubleLengths[at])),
    integers: integerStarts.map((start, at) => new Int32Array(buffer, start, integerLengths[at])),
  };
}
