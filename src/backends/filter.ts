// Runs the program of kernels/simd/filter.ts. One lane is all that it needs, so WebAssembly serves.
import type { Expression } from '../../kernels/graph/expression.js';
import type { Recursion } from '../../kernels/recursion.js';
import { FilterArgument, filterProgram } from '../../kernels/simd/filter.js';
import { DOUBLE, VECTOR_BYTES } from '../../kernels/simd/format.js';
import { growTo } from '../memory.js';
import { compileCode, encodeCode, Linker } from './code.js';

/**
 * Gives a row for each of so many days, with each output's value. Days past the last row of the data see zeros. The rows
 * last until the thread runs another filter.
 */
export type SimdFilter = (
  parameters: readonly number[],
  statistics: readonly number[],
  rows: Float64Array,
  days: number,
) => Float64Array;

/** A thread's filters share it. */
let sharedMemory: WebAssembly.Memory | undefined;

export function compileSimdFilter(recursion: Recursion, outputs: readonly Expression[]): SimdFilter {
  const memory = (sharedMemory ??= new WebAssembly.Memory({ initial: 0 }));
  const code = encodeCode({ program: filterProgram(recursion, outputs, VECTOR_BYTES.wasm) }, 'wasm');
  const { program } = new Linker(memory).link(compileCode(code));
  return (parameters, statistics, rows, days) => {
    const fixed = [...parameters, ...statistics.slice(0, recursion.statistics.length)];
    const firstRow = FilterArgument.count + fixed.length;
    const firstOutput = firstRow + days * recursion.observations.length;
    growTo(memory, (firstOutput + days * outputs.length) * DOUBLE.laneBytes + VECTOR_BYTES.wasm);
    const [doubles, given] = [new Float64Array(memory.buffer), new Int32Array(memory.buffer)];
    given[FilterArgument.fixed] = FilterArgument.count * DOUBLE.laneBytes;
    given[FilterArgument.rows] = firstRow * DOUBLE.laneBytes;
    given[FilterArgument.stop] = given[FilterArgument.outputs] = firstOutput * DOUBLE.laneBytes;
    doubles.set(fixed, FilterArgument.count);
    doubles.fill(0, firstRow + rows.length, firstOutput).set(rows.subarray(0, firstOutput - firstRow), firstRow);
    program(0);
    return doubles.subarray(firstOutput, firstOutput + days * outputs.length);
  };
}

/** Copies each output's values out of a filter's rows. */
export function toPaths(rows: Float64Array, days: number): Float64Array[] {
  const outputs = rows.length / days;
  return Array.from({ length: outputs }, (_, output) => {
    const path = new Float64Array(days);
    for (let day = 0; day < days; day++) path[day] = rows[day * outputs + output];
    return path;
  });
}
