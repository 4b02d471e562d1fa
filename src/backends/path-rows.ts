// The rows that simulated paths are kept in, and the programs of kernels/simd/elementwise.ts that work on them.
import {
  ElementwiseArgument,
  elementwiseProgram,
  ROW_BYTES,
  ROW_LENGTH,
  type Elementwise,
} from '../../kernels/simd/elementwise.js';
import { SINGLE, VECTOR_BYTES, type InstructionSet } from '../../kernels/simd/format.js';
import { growTo } from '../memory.js';
import { compileCode, encodeCode, Linker, type CompiledCode } from './code.js';

/** Takes the fixed values, and the first row of each group. */
export type RowProgram = (fixed: ArrayLike<number>, ...firstRows: number[]) => void;

/** Room for the arguments and the spilled registers, and then for the fixed values. HRS needs a tenth of each. */
const [FIXED_ADDRESS, ROWS_ADDRESS] = [2 ** 20, 2 ** 20 + 2 ** 16];

const known = new Map<InstructionSet, PathRows>();

export class PathRows {
  private readonly memory = new WebAssembly.Memory({ initial: 0 });
  private readonly linker = new Linker(this.memory);
  /** Machine code lasts only as long as what it was compiled into. */
  private readonly programs = new WeakMap<Elementwise, { readonly code: CompiledCode; readonly run: RowProgram }>();
  private singles = new Float32Array(0);
  private integers = new Int32Array(0);
  private views: Float32Array[] = [];
  private usedBytes = 0;

  private constructor(private readonly simd: InstructionSet) {}

  /** A thread has one for each instruction set. They give the same bits. */
  static of(simd: InstructionSet): PathRows {
    const rows = known.get(simd) ?? new PathRows(simd);
    known.set(simd, rows);
    return rows;
  }

  /** Makes room for so many rows, of which the programs will work on at least the first `length` values. */
  open(rows: number, length: number): void {
    if (growTo(this.memory, ROWS_ADDRESS + rows * ROW_BYTES)) {
      [this.singles, this.integers] = [new Float32Array(this.memory.buffer), new Int32Array(this.memory.buffer)];
      this.views = [];
    }
    this.usedBytes = Math.ceil((length * SINGLE.laneBytes) / VECTOR_BYTES.avx512) * VECTOR_BYTES.avx512;
  }

  row(number: number): Float32Array {
    return (this.views[number] ??= new Float32Array(this.memory.buffer, ROWS_ADDRESS + number * ROW_BYTES, ROW_LENGTH));
  }

  programOf(formula: Elementwise): RowProgram {
    const compiled = this.programs.get(formula);
    if (compiled) return compiled.run;
    const code = compileCode(encodeCode({ program: elementwiseProgram(formula, VECTOR_BYTES[this.simd]) }, this.simd));
    if (2 * code.spillBytes > FIXED_ADDRESS) throw new Error('a simulation has no room for its registers');
    const { program } = this.linker.link(code);
    const count = formula.fixed.length;
    const run: RowProgram = (fixed, ...firstRows) => {
      const { singles, integers } = this;
      for (let at = 0; at < count; at++) singles[FIXED_ADDRESS / SINGLE.laneBytes + at] = fixed[at];
      for (let at = 0; at < firstRows.length; at++)
        integers[ElementwiseArgument.groups + at] = ROWS_ADDRESS + firstRows[at] * ROW_BYTES;
      integers[ElementwiseArgument.fixed] = FIXED_ADDRESS;
      integers[ElementwiseArgument.stop] = integers[ElementwiseArgument.groups] + this.usedBytes;
      program(0);
    };
    this.programs.set(formula, { code, run });
    return run;
  }
}
