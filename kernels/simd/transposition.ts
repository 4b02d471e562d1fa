// Turns rows of numbers into the lanes of vectors.
import { constant, ProgramBuilder } from './builder.js';
import { VECTOR_BYTES, type Format } from './format.js';
import { InterleaveArgument } from './frame.js';
import type { Program, Vector, VectorOperation } from './program.js';

/** x86 moves lanes cheaply only within each block of this size, and otherwise moves whole blocks. */
const BLOCK_BYTES = VECTOR_BYTES.wasm;

/** Sorts the elements of some vectors into those at even places and those at odd ones, until they are transposed. */
function unzip(builder: ProgramBuilder, rows: readonly Vector[], halves: readonly VectorOperation[]): Vector[] {
  let sorted = [...rows];
  for (let size = 1; size < rows.length; size *= 2) {
    const pairs = Array.from({ length: rows.length / 2 }, (_, at) => sorted.slice(2 * at, 2 * at + 2));
    const results = pairs.map((pair) => halves.map((half) => builder.compute(half, pair)));
    sorted = halves.flatMap((_, half) => results.map((both) => both[half]));
  }
  return sorted;
}

/** Lane j of the i-th result is lane i of the j-th row. Rows are asked for as they are needed, which saves registers. */
export function transpose(builder: ProgramBuilder, rowAt: (row: number) => Vector): Vector[] {
  const [inBlock, blocks] = [BLOCK_BYTES / builder.format.laneBytes, builder.vectorBytes / BLOCK_BYTES];
  const groups = Array.from({ length: blocks }, (_, group) => {
    const rows = Array.from({ length: inBlock }, (_, row) => rowAt(group * inBlock + row));
    return unzip(builder, rows, ['evenLanes', 'oddLanes']);
  });
  const columns: Vector[] = [];
  for (let lane = 0; lane < inBlock; lane++) {
    const parts = groups.map((group) => group[lane]);
    unzip(builder, parts, ['evenBlocks', 'oddBlocks']).forEach(
      (part, block) => (columns[block * inBlock + lane] = part),
    );
  }
  return columns;
}

/** Takes its `InterleaveArgument`s, and writes the k-th number of each lane's row into the k-th vector. */
export function interleaving(format: Format, vectorBytes: number): Program {
  const builder = new ProgramBuilder(format, vectorBytes);
  const [rows, target] = [InterleaveArgument.rows, InterleaveArgument.target].map((place) =>
    builder.argument('loadAddress', place),
  );
  const offset = builder.integer(constant(0));
  builder.loop(offset, builder.argument('loadInteger', InterleaveArgument.rowBytes), () => {
    const columns = transpose(builder, (lane) => {
      const row = builder.argument('loadAddress', lane, rows);
      builder.increase(row, offset);
      return builder.load('load', [row, 0]);
    });
    columns.forEach((column, at) => builder.store([target, at * vectorBytes], column));
    builder.increase(target, constant(builder.lanes * vectorBytes));
    builder.increase(offset, constant(vectorBytes));
  });
  return builder.finish();
}
