// Evaluates a few expressions of a model's graph, which the host has flattened into steps on a row of registers.
import { Opcode } from './codes';
import { mailbox } from './memory';
import { Vector } from './vectors';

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
  readonly registers: Vector = mailbox.numberList();
  /** In fours: an operation, and the registers of its result and its operands. */
  private readonly steps: StaticArray<i32> = mailbox.integerList();
  private readonly outputs: StaticArray<i32> = mailbox.integerList();

  evaluateInto(target: Vector): void {
    const registers = this.registers;
    const steps = this.steps;
    for (let at = 0; at < steps.length; at += 4)
      registers[steps[at + 1]] = apply(steps[at], registers[steps[at + 2]], registers[steps[at + 3]]);
    for (let at = 0; at < this.outputs.length; at++) target[at] = registers[this.outputs[at]];
  }
}
