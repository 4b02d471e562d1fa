// Writes a program as x86-64 code. It is called from the entry in ./entry.ts, and may change any register but R15.
import { splat } from '../../../kernels/simd/format.js';
import { lifetimesOf, type Lifetimes } from '../../../kernels/simd/lifetimes.js';
import type { Address, Instruction, Integer, Loop, Program, VectorOperation } from '../../../kernels/simd/program.js';
import { R15, RDI, REVERSED, RSP, VectorAssembler, type Memory } from './assembler.js';
import { choosePinned } from './pinning.js';
import { VectorRegisters } from './registers.js';

export interface MachineCode {
  /** Its constants, and then its instructions. It can be put at any address. */
  readonly bytes: readonly number[];
  readonly entry: number;
  /** The room that it needs after its arguments. */
  readonly spillBytes: number;
}

const COMMUTATIVE: ReadonlySet<VectorOperation> = new Set(['add', 'multiply', 'and', 'or', 'exclusiveOr', 'addBits']);

const [ADD, COMPARE, MOVE, MOVE_SIGNED, MULTIPLY] = [[0x03], [0x3b], [0x8b], [0x63], [0x0f, 0xaf]];
/** With a constant, which follows. */
const [ADD_CONSTANT, MULTIPLY_CONSTANT, MOVE_CONSTANT] = [[0x81], [0x69], [0xc7]];
/** Older vector code runs slowly until the upper halves of the registers are cleared. */
const CLEAR_UPPER_HALVES = [0xc5, 0xf8, 0x77];
const RETURN = 0xc3;

type Of<Kind> = Instruction & { readonly kind: Kind };

class Encoder {
  readonly assembler: VectorAssembler;
  readonly vectors: VectorRegisters;
  private readonly lifetimes: Lifetimes;
  /** By variable. The first is the address of the arguments. */
  private readonly integers: number[] = [RDI];
  private readonly spareIntegers = [...Array(16).keys()].filter((at) => ![RSP, RDI, R15].includes(at)).reverse();

  constructor(program: Program, vectorBytes: number) {
    this.assembler = new VectorAssembler(program.format, vectorBytes);
    this.lifetimes = lifetimesOf(program);
    this.vectors = new VectorRegisters(this.assembler, this.lifetimes);
  }

  writeAll(body: readonly Instruction[]): void {
    body.forEach((instruction, at) => {
      this.write(instruction, body[at + 1]);
      this.vectors.release();
      for (const integer of this.lifetimes.integersEndingAt[this.vectors.position++] ?? [])
        this.spareIntegers.push(this.integers[integer]);
    });
  }

  private write(instruction: Instruction, next?: Instruction): void {
    const { assembler, vectors } = this;
    switch (instruction.kind) {
      case 'read':
        return vectors.findAt(instruction.target, this.memoryOf(instruction.address));
      case 'load':
        return assembler.move(vectors.take(instruction.target), this.memoryOf(instruction.address));
      case 'broadcast':
        return assembler.broadcast(vectors.take(instruction.target), this.memoryOf(instruction.address));
      case 'store':
        return assembler.store(this.memoryOf(instruction.address), vectors.inRegister(instruction.sources[0]));
      case 'copy': {
        const source = vectors.inRegister(instruction.sources[0]);
        vectors.releaseRegisters();
        return assembler.move(vectors.take(instruction.target), source);
      }
      case 'assign':
        return vectors.assign(instruction.target, instruction.sources[0]);
      case 'compute':
        return this.compute(instruction, next);
      case 'loop':
        return this.loop(instruction);
      case 'loadInteger':
        return assembler.general(MOVE_SIGNED, this.registerOf(instruction.target), this.memoryOf(instruction.address));
      case 'loadAddress':
        assembler.general(MOVE, this.registerOf(instruction.target), this.memoryOf(instruction.address), false);
        return assembler.general(ADD, this.registerOf(instruction.target), R15);
      default:
        return this.changeInteger(instruction);
    }
  }

  private compute({ operation, sources, target }: Of<'compute'>, next?: Instruction): void {
    const { vectors } = this;
    // Only the second operand can be in memory.
    const swaps = COMMUTATIVE.has(operation) && typeof vectors.sourceOf(sources[0]) !== 'number';
    const [first, second] = swaps || REVERSED.has(operation) ? sources.toReversed() : sources;
    const left = vectors.inRegister(first, second);
    const right = second === undefined ? undefined : vectors.sourceOf(second);
    const state = next?.kind === 'assign' && next.sources[0] === target ? next.target : undefined;
    vectors.releaseRegisters();
    const register = (state === undefined ? undefined : vectors.share(target, state)) ?? vectors.take(target);
    this.assembler.compute(operation, register, left, right);
  }

  private loop(loop: Loop): void {
    const { assembler, vectors } = this;
    const { kept, states } = choosePinned(loop, assembler.registerCount);
    vectors.enterLoop(kept, states);
    const compare = (): void => assembler.general(COMPARE, this.integers[loop.counter], this.integers[loop.stop]);
    compare();
    const top = assembler.jumpIf('equal');
    this.writeAll(loop.body);
    compare();
    assembler.jumpIf('different', top);
    assembler.land(top);
    vectors.leaveLoop();
  }

  private changeInteger({ kind, target, operand }: Of<'setInteger' | 'addInteger' | 'multiplyInteger'>): void {
    const { assembler } = this;
    const register = this.registerOf(target);
    if (typeof operand !== 'number') {
      if (kind === 'multiplyInteger') assembler.general(MULTIPLY_CONSTANT, register, register);
      else assembler.general(kind === 'addInteger' ? ADD_CONSTANT : MOVE_CONSTANT, 0, register);
      assembler.emitInteger(operand.constant);
    } else {
      const opcode = { setInteger: MOVE, addInteger: ADD, multiplyInteger: MULTIPLY }[kind];
      assembler.general(opcode, register, this.integers[operand]);
    }
  }

  private registerOf(integer: Integer): number {
    const register = this.integers[integer] ?? this.spareIntegers.pop();
    if (register === undefined) throw new Error('a program has more integers at once than x86-64 has registers');
    return (this.integers[integer] = register);
  }

  private memoryOf([base, offset]: Address): Memory {
    return { base: this.integers[base], offset };
  }
}

export function encodeProgram(program: Program, vectorBytes: number): MachineCode {
  const encoder = new Encoder(program, vectorBytes);
  const { assembler, vectors } = encoder;
  for (const [vector, value] of program.constants) {
    vectors.findAt(vector, { offset: assembler.bytes.length });
    assembler.emit(...splat(program.format, vectorBytes, value));
  }
  const entry = assembler.bytes.length;
  encoder.writeAll(program.body);
  assembler.emit(...CLEAR_UPPER_HALVES, RETURN);
  return { bytes: assembler.bytes, entry, spillBytes: vectors.slotCount * vectorBytes };
}
