// Sorting samples, and drawing from them. The loops are in src/statistics/assembly, and several times as fast there.
import { compiledModule } from '../compiled-module.js';
import { growTo } from '../memory.js';

type Address = number;

interface SampleRoutines {
  readonly memory: WebAssembly.Memory;
  interpolate(table: Address, places: Address, count: number): void;
  resample(values: Address, size: number, uniforms: Address, count: number): void;
  sortSpread(values: Address, count: number, factor: number, sorted: Address, buckets: Address, firsts: Address): 0 | 1;
}

/** Draws are made so many at a time, and any past the last must be harmless. */
const LANES = 4;

let loaded: SampleRoutines | undefined;
let [doubles, singles] = [new Float64Array(0), new Float32Array(0)];
/** What the memory begins with. A simulation draws from the same values a hundred times in a row. */
let held: Float32Array | Float64Array | undefined;

/** With room for so many doubles. */
function openRoutines(room: number): SampleRoutines {
  loaded ??= new WebAssembly.Instance(compiledModule('samples')).exports as unknown as SampleRoutines;
  if (doubles.length < room) {
    growTo(loaded.memory, room * doubles.BYTES_PER_ELEMENT);
    [doubles, singles] = [new Float64Array(loaded.memory.buffer), new Float32Array(loaded.memory.buffer)];
  }
  return loaded;
}

/** A copy of finite values, each times `factor`, in increasing order. */
export function sortedCopy(values: Float64Array, factor = 1): Float64Array {
  const { length } = values;
  const [routines, bytes] = [openRoutines(4 * length + 1), values.byteLength];
  doubles.set(values);
  const isSorted = routines.sortSpread(0, length, factor, bytes, 2 * bytes, 3 * bytes);
  held = undefined;
  const copy = doubles.slice(length, 2 * length);
  return isSorted ? copy : copy.sort();
}

/**
 * Gives what each random number picks, which lasts until the next call.
 * @param source values to resample with uniform numbers, as doubles, or a table of singles to read at places between its cells
 */
export function drawFrom(source: Float32Array | Float64Array, numbers: Float32Array): Float32Array {
  const [routines, first] = [openRoutines(source.length + numbers.length + LANES), 2 * source.length];
  const address = first * singles.BYTES_PER_ELEMENT;
  if (held !== source) (source instanceof Float32Array ? singles : doubles).set((held = source));
  singles.set(numbers, first);
  singles.fill(0, first + numbers.length, first + numbers.length + LANES);
  if (source instanceof Float32Array) routines.interpolate(0, address, numbers.length);
  else routines.resample(0, source.length, address, numbers.length);
  return singles.subarray(first, first + numbers.length);
}

/** How many of some sorted values are at or below a limit. */
export function countUpTo(sorted: Float64Array, limit: number): number {
  let low = 0;
  for (let high = sorted.length; low < high;) {
    const middle = (low + high) >> 1;
    if (sorted[middle] <= limit) low = middle + 1;
    else high = middle;
  }
  return low;
}
