// The few x86-64 instructions that programs need, as bytes. The facts are from Intel's manual, volume 2.
import type { Format } from '../../../kernels/simd/format.js';
import type { VectorOperation } from '../../../kernels/simd/program.js';

/** The general registers, by their numbers. R8 to R15 follow. */
export const [RAX, RCX, RDX, RBX, RSP, RBP, RSI, RDI] = [0, 1, 2, 3, 4, 5, 6, 7];
export const R15 = 15;

/** Without a base, the offset is from the start of the code. */
export interface Memory {
  readonly base?: number;
  readonly offset: number;
}

/** A register's number, or a place in memory. */
export type Source = number | Memory;

/** What the VEX and EVEX prefixes say of a vector instruction. */
interface Encoding {
  readonly opcode: number;
  /** The escape bytes that it stands for: 1 for 0F, 2 for 0F 38, and 3 for 0F 3A. */
  readonly map?: 2 | 3;
  /** 1 for the prefix 66, and 2 for F3. By default, 66 marks double precision. */
  readonly prefix?: 1 | 2;
  readonly immediate?: number;
}

const OPCODES: Readonly<Partial<Record<VectorOperation, number>>> = {
  squareRoot: 0x51,
  and: 0x54,
  andNot: 0x55,
  or: 0x56,
  exclusiveOr: 0x57,
  add: 0x58,
  multiply: 0x59,
  subtract: 0x5c,
  lesser: 0x5d,
  quotient: 0x5e,
  greater: 0x5f,
};

/** x86 takes their operands in the other order than WebAssembly, which matters for NaN and for the sign of zero. */
export const REVERSED: ReadonlySet<VectorOperation> = new Set(['lesser', 'greater', 'andNot']);

/** The immediates that take the even or the odd elements of each source, where it has four. */
const [EVEN, ODD] = [0x88, 0xdd];
const LESS_THAN = 1;
/** AVX-512 compares into a mask register, of which no convention asks that any be kept. */
const MASK = 1;

const fitsByte = (value: number): boolean => Number.isInteger(value) && value >= -0x80 && value < 0x80;
const bit = (value: number, place: number): number => (value >> place) & 1;
const registerOf = (source: Source): number => (typeof source === 'number' ? source : (source.base ?? 0));

export class Assembler {
  readonly bytes: number[] = [];

  emit(...bytes: number[]): void {
    this.bytes.push(...bytes);
  }

  /** An instruction on general registers. @param wide whether it works on 64 bits, and not 32 */
  general(opcode: readonly number[], register: number, source: Source, wide = true): void {
    this.emit(0x40 | (Number(wide) << 3) | (bit(register, 3) << 2) | bit(registerOf(source), 3), ...opcode);
    this.operands(register, source);
  }

  emitInteger(value: number): void {
    this.emit(value & 0xff, (value >> 8) & 0xff, (value >> 16) & 0xff, (value >> 24) & 0xff);
  }

  /** Gives the place of the jump's end, for `land`. */
  jumpIf(condition: 'equal' | 'different', target = 0): number {
    this.emit(0x0f, condition === 'equal' ? 0x84 : 0x85);
    this.emitInteger(target - this.bytes.length - 4);
    return this.bytes.length;
  }

  /** Makes an earlier jump come here. */
  land(jump: number): void {
    this.emitInteger(this.bytes.length - jump);
    this.bytes.splice(jump - 4, 4, ...this.bytes.splice(-4));
  }

  /**
   * The ModR/M byte and what follows it.
   * @param scale what a one-byte offset counts in
   * @param trailing the bytes of the instruction that are still to come
   */
  operands(register: number, source: Source, scale = 1, trailing = 0): void {
    const fields = ((register & 7) << 3) | (registerOf(source) & 7);
    if (typeof source === 'number') return this.emit(0xc0 | fields);
    const { base, offset } = source;
    if (base === undefined) {
      this.emit(fields | RBP);
      return this.emitInteger(offset - this.bytes.length - 4 - trailing);
    }
    const isShort = fitsByte(offset / scale);
    this.emit((isShort ? 0x40 : 0x80) | fields);
    // The number of RSP and R12 announces an index byte, so they are named in one.
    if ((base & 7) === RSP) this.emit(0x24);
    if (isShort) this.emit((offset / scale) & 0xff);
    else this.emitInteger(offset);
  }
}

/** Vectors of 32 bytes are AVX2's, and those of 64 are AVX-512's. */
export class VectorAssembler extends Assembler {
  private readonly isDouble: boolean;
  private readonly isEvex: boolean;

  constructor(
    private readonly format: Format,
    readonly vectorBytes: number,
  ) {
    super();
    this.isDouble = format.laneBytes === 8;
    this.isEvex = vectorBytes === 64;
  }

  get registerCount(): number {
    return this.isEvex ? 32 : 16;
  }

  move(target: number, source: Source): void {
    if (target !== source) this.vector({ opcode: 0x10 }, target, 0, source);
  }

  store(target: Memory, source: number): void {
    this.vector({ opcode: 0x11 }, source, 0, target);
  }

  broadcast(target: number, source: Memory): void {
    this.vector({ opcode: this.isDouble ? 0x19 : 0x18, map: 2, prefix: 1 }, target, 0, source, this.format.laneBytes);
  }

  /** The operands are in x86's order. */
  compute(operation: VectorOperation, target: number, first: number, second?: Source): void {
    if (operation === 'intoExponent' || operation === 'outOfExponent') {
      // The direction stands where the target usually does.
      const shift: Encoding = { opcode: this.isDouble ? 0x73 : 0x72, prefix: 1, immediate: this.format.fractionBits };
      this.vector(shift, operation === 'intoExponent' ? 6 : 2, target, first);
    } else if (second === undefined) this.vector(this.encodingOf(operation), target, 0, first);
    else if (operation === 'isBelow' && this.isEvex) {
      this.vector(this.encodingOf(operation), MASK, first, second);
      this.vector({ opcode: 0x38, map: 2, prefix: 2 }, target, 0, MASK);
    } else this.vector(this.encodingOf(operation), target, first, second);
  }

  private encodingOf(operation: VectorOperation): Encoding {
    const { isDouble, isEvex } = this;
    const isEven = operation === 'evenLanes' || operation === 'evenBlocks';
    switch (operation) {
      case 'isBelow':
        return { opcode: 0xc2, immediate: LESS_THAN };
      case 'addBits':
        return { opcode: isDouble ? 0xd4 : 0xfe, prefix: 1 };
      case 'evenLanes':
      case 'oddLanes':
        return isDouble ? { opcode: isEven ? 0x14 : 0x15 } : { opcode: 0xc6, immediate: isEven ? EVEN : ODD };
      case 'evenBlocks':
      case 'oddBlocks':
        return isEvex
          ? { opcode: 0x23, map: 3, prefix: 1, immediate: isEven ? EVEN : ODD }
          : { opcode: 0x06, map: 3, prefix: 1, immediate: isEven ? 0x20 : 0x31 };
      default:
        return { opcode: OPCODES[operation] as number };
    }
  }

  /** @param first is 0 where the instruction has no such operand */
  private vector(encoding: Encoding, register: number, first: number, source: Source, size = this.vectorBytes): void {
    const { opcode, map = 1, prefix = Number(this.isDouble), immediate } = encoding;
    const other = registerOf(source);
    // The prefixes hold the registers' high bits inverted.
    const high = ~((bit(register, 3) << 7) | (bit(other, 4) << 6) | (bit(other, 3) << 5)) & 0xe0;
    const middle = ((~first & 15) << 3) | 4 | prefix;
    if (this.isEvex) {
      const length = 0x40 | (bit(~first, 4) << 3);
      this.emit(0x62, high | (bit(~register, 4) << 4) | map, (Number(this.isDouble) << 7) | middle, length);
    } else if (map === 1 && other < 8) this.emit(0xc5, (high & 0x80) | middle);
    else this.emit(0xc4, high | map, middle);
    this.emit(opcode);
    this.operands(register, source, this.isEvex ? size : 1, immediate === undefined ? 0 : 1);
    if (immediate !== undefined) this.emit(immediate);
  }
}
