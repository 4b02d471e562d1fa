// Writes a program, instruction by instruction.
import type { Format } from './format.js';
import { ARGUMENTS, sourcesOf } from './program.js';
import type { Address, Instruction, Integer, IntegerOperand, Program, Vector, VectorOperation } from './program.js';

export const constant = (value: number): IntegerOperand => ({ constant: value });

export class ProgramBuilder {
  /** The program's body, and then those of the loops that are being written. */
  private readonly open: Instruction[][] = [[]];
  /** For each vector, the body that sets it first. */
  private readonly bodies: Instruction[][] = [];
  private readonly constants = new Map<number | '-0', readonly [Vector, number]>();
  private integerCount = ARGUMENTS + 1;

  constructor(
    readonly format: Format,
    readonly vectorBytes: number,
  ) {}

  get lanes(): number {
    return this.vectorBytes / this.format.laneBytes;
  }

  finish(): Program {
    const { format, integerCount, constants, bodies, open } = this;
    return { format, integerCount, vectorCount: bodies.length, constants: [...constants.values()], body: open[0] };
  }

  /** What a loop has computed is not known after it, since it may not have run. */
  isKnown(vector: Vector): boolean {
    return this.open.includes(this.bodies[vector]);
  }

  splat(value: number): Vector {
    const key = Object.is(value, -0) ? '-0' : value;
    const entry = this.constants.get(key) ?? [this.newVector(this.open[0]), value];
    this.constants.set(key, entry);
    return entry[0];
  }

  load(kind: 'load' | 'read' | 'broadcast', address: Address): Vector {
    const target = this.newVector();
    this.body.push({ kind, target, address });
    return target;
  }

  compute(operation: VectorOperation, sources: readonly Vector[]): Vector {
    const target = this.newVector();
    this.body.push({ kind: 'compute', target, operation, sources });
    return target;
  }

  copy(source: Vector): Vector {
    const target = this.newVector();
    this.body.push({ kind: 'copy', target, sources: [source] });
    return target;
  }

  store(address: Address, source: Vector): void {
    this.body.push({ kind: 'store', address, sources: [source] });
  }

  /** The argument at this place, or what a list of them at another address has there. */
  argument(kind: 'loadInteger' | 'loadAddress', place: number, list = ARGUMENTS): Integer {
    const target = this.integerCount++ as Integer;
    this.body.push({ kind, target, address: [list, place * Int32Array.BYTES_PER_ELEMENT] });
    return target;
  }

  /** A new variable: `first`, times any `factor`, plus any `base`. */
  integer(first: IntegerOperand, factor?: IntegerOperand, base?: IntegerOperand): Integer {
    const target = this.integerCount++ as Integer;
    this.body.push({ kind: 'setInteger', target, operand: first });
    if (factor !== undefined) this.body.push({ kind: 'multiplyInteger', target, operand: factor });
    if (base !== undefined) this.increase(target, base);
    return target;
  }

  increase(target: Integer, operand: IntegerOperand): void {
    this.body.push({ kind: 'addInteger', target, operand });
  }

  /** `write` writes the body, which must move the counter on. */
  loop(counter: Integer, stop: Integer, write: () => void): void {
    const body: Instruction[] = [];
    this.body.push({ kind: 'loop', counter, stop, body });
    this.open.push(body);
    write();
    this.open.pop();
  }

  /**
   * Writes parts that do not depend on each other, with their instructions taking turns. A processor looks only some
   * dozens of instructions ahead, so it can then work on one part while another waits for a result.
   */
  inTurns<Result>(parts: readonly (() => Result)[]): Result[] {
    const { body } = this;
    const first = body.length;
    const written = parts.map((part) => ({ result: part(), instructions: body.splice(first) }));
    const longest = Math.max(...written.map(({ instructions }) => instructions.length));
    for (let at = 0; at < longest; at++)
      for (const { instructions } of written) if (at < instructions.length) body.push(instructions[at]);
    return written.map(({ result }) => result);
  }

  /**
   * Gives the loop's states their next values, as if all at once. Each is set as soon as its old value has been used,
   * which frees a register for the rest of the body.
   */
  assign(changes: readonly (readonly [state: Vector, next: Vector])[]): void {
    const pending = new Map(changes.filter(([state, next]) => state !== next));
    const ordered: [Vector, Vector][] = [];
    while (pending.size > 0) {
      const needed = new Set(pending.values());
      const free = [...pending].filter(([state]) => !needed.has(state));
      for (const [state] of free) pending.delete(state);
      ordered.push(...free);
      // States that take each other's values need a copy to break the circle.
      if (free.length === 0) for (const [state, next] of pending) pending.set(state, this.copy(next));
    }
    const { body } = this;
    const [made, used] = [new Map<Vector, number>(), new Map<Vector, number>()];
    body.forEach(function note(instruction, at): void {
      if (instruction.kind === 'loop') return instruction.body.forEach((inner) => note(inner, at));
      for (const source of sourcesOf(instruction)) used.set(source, at);
      if (instruction.kind === 'compute' || instruction.kind === 'copy' || instruction.kind === 'assign')
        made.set(instruction.target, at);
    });
    const followers = body.map((): Instruction[] => []);
    for (const [target, next] of ordered) {
      const isOuter = this.bodies[next] !== body;
      const at = Math.max(used.get(target) ?? 0, made.get(next) ?? (isOuter ? 0 : body.length - 1));
      used.set(next, Math.max(at, used.get(next) ?? 0));
      (followers[at] ??= []).push({ kind: 'assign', target, sources: [next] });
    }
    const original = body.splice(0);
    followers.forEach((assignments, at) => body.push(...original.slice(at, at + 1), ...assignments));
  }

  private get body(): Instruction[] {
    return this.open[this.open.length - 1];
  }

  private newVector(body = this.body): Vector {
    return (this.bodies.push(body) - 1) as Vector;
  }
}
