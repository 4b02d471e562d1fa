// Evaluates a few expressions of a model's graph, which the host has flattened into steps on a row of registers.
import { Fields } from '../../backends/assembly/message';
import { Vector } from '../../backends/assembly/vectors';
import { FormulaField, Opcode } from './shared';

function apply(operation: Opcode, left: f64, right: f64): f64 {
  switch (operation) {
    case Opcode.add:
      return left + right;
    case Opcode.subtract:
      return left - right;
    case Opcode.multiply:
      return left * right;
    case Opcode.negate:
      return -left;
    case Opcode.square:
      return left * left;
    case Opcode.reciprocal:
      return 1 / left;
    case Opcode.squareRoot:
      return sqrt(left);
    case Opcode.exp:
      return Math.exp(left);
    default:
      return Math.log(left);
  }
}

export class Formula {
  /** The inputs come first. Constants are in place already. */
  readonly registers: Vector;
  private readonly outputs: StaticArray<i32>;
  // For each step: its operation, and the registers of its result and its operands.
  private readonly operations: StaticArray<i32>;
  private readonly results: StaticArray<i32>;
  private readonly leftOperands: StaticArray<i32>;
  private readonly rightOperands: StaticArray<i32>;

  constructor(fields: Fields) {
    this.registers = fields.numbers(FormulaField.registers);
    this.outputs = fields.integers(FormulaField.outputs);
    this.operations = fields.integers(FormulaField.operations);
    this.results = fields.integers(FormulaField.results);
    this.leftOperands = fields.integers(FormulaField.leftOperands);
    this.rightOperands = fields.integers(FormulaField.rightOperands);
  }

  evaluateInto(target: Vector): void {
    const registers = this.registers;
    for (let at = 0; at < this.operations.length; at++) {
      const left = registers[this.leftOperands[at]];
      registers[this.results[at]] = apply(this.operations[at], left, registers[this.rightOperands[at]]);
    }
    for (let at = 0; at < this.outputs.length; at++) target[at] = registers[this.outputs[at]];
  }
}
