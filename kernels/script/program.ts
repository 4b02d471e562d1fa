// What a device is given to compile, and the pieces of source text that all shaders share.
import { RecordField } from './records.js';

/** A gpu.js thread returns at most four numbers. */
export const VALUES_PER_THREAD = 4;

/**
 * A gpu.js variable is a number in single precision, which counts exactly only to 2²⁴. So arrays have two indices: the
 * data is in pages of this many values, the records are rows, and so are the results of a thread.
 */
export const PAGE_VALUES = 64;

/** A device's division may be out by a few roundings. With no more threads than this, `quotient` is still exact. */
export const MOST_THREADS = 2 ** 20;

interface Described {
  /** That of the model, for messages. */
  readonly id: string;
  /** The numbers in a point's record, and in its results. */
  readonly recordLength: number;
  readonly outputs: number;
}

/** One dispatch of a kernel of `(data, records, base, count)`, for the `count` records from `base` on. */
export interface Shader extends Described {
  readonly source: string;
  /** The threads of a point. Thread `group·count + point` is that group's. */
  readonly groups: number;
  /** For each value of each group, the output that it is added to, or −1. */
  readonly targets: readonly number[];
  /** Whether its outputs are products of scores, and not a log-likelihood with its gradient. */
  readonly givesCurvature: boolean;
  /** What the first output has been raised by, for each day. */
  readonly dailyOffset: number;
  /** About how many operations a thread does for each day. */
  readonly operations: number;
}

/** The likelihood of a matrix that changes daily, in many dispatches. elimination.ts describes its kernels. */
export interface Elimination extends Described {
  readonly sources: Readonly<Record<'starts' | 'days' | 'scale' | 'eliminate', string>>;
  readonly assets: number;
}

/** It is plain data, which can be sent to the GPU process. */
export type Program = Shader | Elimination;

export const quotient = (dividend: string, divisor: string): string => `Math.floor((${dividend} + 0.5) / ${divisor})`;

/** Declares the row and column of a cell in a lower triangle. It is exact up to a thousand rows. */
export const findCell = (cell: string): string[] => [
  `const row = Math.floor(0.5 * (Math.sqrt(8.0 * ${cell} + 5.0) - 1.0));`,
  `const column = ${cell} - 0.5 * row * (row + 1.0);`,
];

/** Declares `record`, and its window's `page`, `first` row and number of `days`. */
export const readWindow = (point: string): string[] => [
  `let record = base + ${point};`,
  `const page = records[record][${RecordField.dataset}];`,
  `const first = records[record][${RecordField.start}];`,
  `const days = records[record][${RecordField.length}];`,
];

// A shader may assume that nothing overflows, so an implausible trial point must give a poor value and not an infinite
// one.
export const GUARDED = {
  positive: (operand: string): string => `Math.max(${operand}, 1e-6)`,
  exp: (operand: string): string => `Math.exp(Math.max(Math.min(${operand}, 30.0), -60.0))`,
  log: (operand: string): string => `Math.log(Math.max(${operand}, 1e-30))`,
};
