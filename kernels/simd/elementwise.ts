// A formula that is applied to each column of some rows, in single precision. Simulations have a path in each column.
// A program then takes all the paths through one day, and as no path waits for another, the processor is never idle.
import type { Expression } from '../graph/expression.js';
import { ProgramBuilder } from './builder.js';
import { SINGLE } from './format.js';
import type { Program } from './program.js';
import { ExpressionWriter, type Move } from './writer.js';

/** The rows of a day's work then stay in the first cache. */
export const ROW_LENGTH = 1024;
/** Rows that were a power of two apart would compete for the same lines of that cache. */
export const ROW_BYTES = (ROW_LENGTH + 16) * SINGLE.laneBytes;

export interface RowUse {
  /** The variable that stands for its value, and what is written over that. */
  readonly read?: Expression;
  readonly written?: Expression;
}

export interface Elementwise {
  /** Variables that are the same in all columns. */
  readonly fixed: readonly Expression[];
  /** Each is some consecutive rows, whose place is given when the program is run. */
  readonly groups: readonly (readonly RowUse[])[];
}

/** Addresses: of the fixed values, of the end of the first group's first row, and then of each group. */
export enum ElementwiseArgument {
  fixed,
  stop,
  groups,
}

export function elementwiseProgram({ fixed, groups }: Elementwise, vectorBytes: number): Program {
  const builder = new ProgramBuilder(SINGLE, vectorBytes);
  const writer = new ExpressionWriter(builder);
  const values = builder.argument('loadAddress', ElementwiseArgument.fixed);
  fixed.forEach((node, at) => writer.bind(builder.load('broadcast', [values, at * SINGLE.laneBytes]), node));
  const bases = groups.map((_, at) => builder.argument('loadAddress', ElementwiseArgument.groups + at));
  const rows = groups.flatMap((group, at) =>
    group.map((use, row) => ({ ...use, address: [bases[at], row * ROW_BYTES] as const })),
  );
  const outputs = rows.flatMap(({ written, address }) => (written ? [{ written, address }] : []));
  writer.prepare(outputs.map(({ written }) => written));
  const moves = bases.map((base): Move => [base, vectorBytes]);
  writer.repeat(builder.argument('loadAddress', ElementwiseArgument.stop), moves, () => {
    // Every row is read before any is written.
    for (const { read, address } of rows) if (read) writer.bind(builder.load('load', address), read);
    for (const { written, address } of outputs) writer.store(address, written);
  });
  return builder.finish();
}
