// The memory that the covariance programs work in, and the programs for it. A thread has one for each instruction set.
import {
  CovarianceArgument,
  CovarianceLayout,
  DOUBLE_BYTES,
  SPILL_BYTES,
  Weight,
} from '../../../kernels/covariance/layout.js';
import { covarianceProgram, type CovarianceTask } from '../../../kernels/covariance/programs.js';
import { VECTOR_BYTES, type InstructionSet } from '../../../kernels/simd/format.js';
import { compileCode, encodeCode, Linker, type LinkedProgram } from '../../backends/code.js';
import { growTo } from '../../memory.js';
import { packed } from '../../statistics/linear-algebra.js';
import { SINGULAR } from './matrices.js';

export class Workspace {
  private static readonly bySet = new Map<InstructionSet, Workspace>();

  layout: CovarianceLayout;
  /** For each cell of a lower triangle, the place of its record's first field among `doubles`. */
  cells = new Int32Array(0);
  doubles = new Float64Array(0);
  private integers = new Int32Array(0);
  private readonly memory = new WebAssembly.Memory({ initial: 0 });
  private readonly linker = new Linker(this.memory);
  private readonly programs = new Map<string, LinkedProgram>();

  private constructor(private readonly simd: InstructionSet) {
    this.layout = new CovarianceLayout(0, VECTOR_BYTES[simd]);
  }

  /** Passes share it, so each ends before the next begins. */
  static of(simd: InstructionSet, assets: number, measured: number): Workspace {
    const workspace = Workspace.bySet.get(simd) ?? new Workspace(simd);
    Workspace.bySet.set(simd, workspace);
    workspace.arrange(assets, measured);
    return workspace;
  }

  /** Runs a program over the first days of the stretch, and on to the end of their last vector. */
  run(task: CovarianceTask, shockCount: number, days: number): void {
    const { layout, simd } = this;
    const key = `${task} ${shockCount} ${layout.assets}`;
    let program = this.programs.get(key);
    if (!program) {
      const code = encodeCode({ program: covarianceProgram(task, layout, shockCount) }, simd);
      if (code.spillBytes > SPILL_BYTES) throw new Error('a covariance program has no room for its registers');
      this.programs.set(key, (program = this.linker.link(compileCode(code)).program));
    }
    this.integers[CovarianceArgument.dayBytes] = Math.ceil(days / layout.lanes) * layout.vectorBytes;
    program(0);
  }

  setWeight(which: Weight, value: number): void {
    this.doubles[this.layout.weights / DOUBLE_BYTES + which] = value;
  }

  private arrange(assets: number, measured: number): void {
    const isNew = assets !== this.layout.assets;
    if (isNew) this.layout = new CovarianceLayout(assets, this.layout.vectorBytes);
    const { layout, memory } = this;
    // A likelihood whitens one row, and rows go in pairs.
    const evenMeasured = Math.max(2, measured + (measured % 2));
    if (growTo(memory, layout.measured + evenMeasured * layout.measuredBytes))
      [this.doubles, this.integers] = [new Float64Array(memory.buffer), new Int32Array(memory.buffer)];
    if (isNew) this.clear();
    this.integers[CovarianceArgument.measured] = measured;
    this.integers[CovarianceArgument.evenMeasured] = evenMeasured;
    const { matrix, rowBytes, vectorBytes, lanes } = layout;
    const pivot = (matrix + assets * (rowBytes + vectorBytes)) / DOUBLE_BYTES;
    // The extra asset's row is restored, since a factorization that fails leaves NaN in it.
    if (layout.even > assets) this.doubles.fill(0, pivot - assets * lanes, pivot).fill(1, pivot, pivot + lanes);
  }

  private clear(): void {
    const { layout } = this;
    const { assets, lanes, records, recordBytes } = layout;
    this.doubles.fill(0);
    this.setWeight(Weight.singular, SINGULAR);
    this.cells = new Int32Array(packed(assets, 0));
    for (let row = 0, record = records; row < assets; record += layout.vectorsIn(row++) * recordBytes) {
      this.integers[(layout.rowLengths + row * DOUBLE_BYTES) >> 2] = layout.vectorsIn(row) * layout.vectorBytes;
      for (let column = 0; column <= row; column++)
        this.cells[packed(row, column)] =
          (record + Math.floor(column / lanes) * recordBytes) / DOUBLE_BYTES + (column % lanes);
    }
  }
}
