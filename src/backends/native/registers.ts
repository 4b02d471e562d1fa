// Decides which vectors are in registers. When one is needed, the vector whose next use is furthest off gives way.
import { ARGUMENT_BYTES } from '../../../kernels/simd/frame.js';
import type { Lifetimes } from '../../../kernels/simd/lifetimes.js';
import type { Vector } from '../../../kernels/simd/program.js';
import { RDI, type Memory, type Source, type VectorAssembler } from './assembler.js';

export class VectorRegisters {
  /** Of the instruction that is being written. */
  position = 0;
  /** The most vectors that were spilled at once. They are kept after the arguments, since the stack is the caller's. */
  slotCount = 0;
  private readonly spareSlots: Memory[] = [];
  private readonly holders: (Vector | undefined)[];
  /** Registers that keep their vector for the whole of a loop. */
  private readonly pinned = new Set<number>();
  // By vector: its register, a copy in memory that is up to date, and the slot that it has to itself.
  private readonly registers: (number | undefined)[] = [];
  private readonly copies: (Memory | undefined)[] = [];
  private readonly slots: (Memory | undefined)[] = [];
  private readonly usesPassed: number[] = [];

  constructor(
    private readonly assembler: VectorAssembler,
    private readonly lifetimes: Lifetimes,
  ) {
    this.holders = new Array<undefined>(assembler.registerCount).fill(undefined);
  }

  /** It is in memory, and is loaded only where it must be. */
  findAt(vector: Vector, place: Memory): void {
    this.copies[vector] = place;
  }

  sourceOf(vector: Vector): Source {
    return this.registers[vector] ?? (this.copies[vector] as Memory);
  }

  /** @param kept another operand, which must stay where it is */
  inRegister(vector: Vector, kept?: Vector): number {
    const source = this.sourceOf(vector);
    if (typeof source === 'number') return source;
    const register = this.take(vector, kept);
    this.assembler.move(register, source);
    return register;
  }

  /** A register for a new vector. */
  take(vector: Vector, kept?: Vector): number {
    let register = this.holders.indexOf(undefined);
    if (register < 0) {
      let furthest = -1;
      this.holders.forEach((holder, at) => {
        const use = holder === kept || this.pinned.has(at) ? -1 : this.nextUse(holder as Vector);
        if (use > furthest) [furthest, register] = [use, at];
      });
      this.evict(register);
    }
    this.holders[register] = vector;
    return (this.registers[vector] = register);
  }

  /** A state's next value is computed straight into its register, if it has one for the whole loop. */
  share(vector: Vector, state: Vector): number | undefined {
    const register = this.registers[state];
    return register !== undefined && this.pinned.has(register) ? (this.registers[vector] = register) : undefined;
  }

  assign(state: Vector, next: Vector): void {
    const register = this.registers[state];
    if (register !== undefined && this.pinned.has(register)) return this.assembler.move(register, this.sourceOf(next));
    this.drop(state);
    this.assembler.store(this.copies[state] as Memory, this.inRegister(next));
  }

  /** A target may take the register of an operand that ends here. A spill may not take its slot until it is read. */
  releaseRegisters(): void {
    for (const vector of this.lifetimes.vectorsEndingAt[this.position] ?? []) this.drop(vector);
  }

  /** Frees what is not needed after this instruction. */
  release(): void {
    this.releaseRegisters();
    for (const vector of this.lifetimes.vectorsEndingAt[this.position] ?? []) {
      const slot = this.slots[vector];
      if (slot) this.spareSlots.push(slot);
    }
  }

  /** Every turn of a loop must find the same vectors in the same places: these in registers, and the rest in memory. */
  enterLoop(kept: ReadonlySet<Vector>, states: ReadonlySet<Vector>): void {
    this.holders.forEach((holder, at) => holder === undefined || kept.has(holder) || this.evict(at));
    for (const vector of kept) this.pinned.add(this.inRegister(vector));
    for (const state of states) if (kept.has(state)) this.copies[state] = undefined;
  }

  leaveLoop(): void {
    this.holders.forEach((holder, at) => holder === undefined || this.pinned.has(at) || this.drop(holder));
    this.pinned.clear();
  }

  private nextUse(vector: Vector): number {
    const uses = this.lifetimes.uses[vector];
    let passed = this.usesPassed[vector] ?? 0;
    while (uses[passed] < this.position) passed++;
    return uses[(this.usesPassed[vector] = passed)] ?? Infinity;
  }

  private evict(register: number): void {
    const vector = this.holders[register] as Vector;
    if (!this.copies[vector]) {
      const slot = (this.slots[vector] ??= this.spareSlots.pop() ?? this.newSlot());
      this.assembler.store((this.copies[vector] = slot), register);
    }
    this.drop(vector);
  }

  private newSlot(): Memory {
    return { base: RDI, offset: ARGUMENT_BYTES + this.slotCount++ * this.assembler.vectorBytes };
  }

  private drop(vector: Vector): void {
    const register = this.registers[vector];
    if (register !== undefined && this.holders[register] === vector) this.holders[register] = undefined;
    this.registers[vector] = undefined;
  }
}
