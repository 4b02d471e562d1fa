// Loops of vector instructions: the last form of a kernel that all instruction sets share. An encoder may choose
// registers, but it keeps every operation and its operands, so all of them give the same bits.
import type { Format } from './format.js';

/** Variables are numbered. An integer one holds a count or an address. */
export type Vector = number & { readonly holds: 'vector' };
export type Integer = number & { readonly holds: 'integer' };

export type Address = readonly [base: Integer, offset: number];

/** Each is one instruction of WebAssembly, whose rules for NaN and for zeros it has. */
export const OPERATIONS = [
  ...(['add', 'subtract', 'multiply', 'quotient', 'squareRoot', 'lesser', 'greater', 'isBelow'] as const),
  ...(['and', 'andNot', 'or', 'exclusiveOr', 'addBits', 'intoExponent', 'outOfExponent'] as const),
  ...(['evenLanes', 'oddLanes', 'evenBlocks', 'oddBlocks'] as const),
] as const;

export type VectorOperation = (typeof OPERATIONS)[number];

export type IntegerOperand = Integer | { readonly constant: number };

export interface Loop {
  readonly kind: 'loop';
  /** It runs while these differ. */
  readonly counter: Integer;
  readonly stop: Integer;
  readonly body: readonly Instruction[];
}

export type Instruction =
  /** A `read` promises that neither the memory nor the base changes while the target is used, so it may be put off. */
  | { readonly kind: 'load' | 'read' | 'broadcast'; readonly target: Vector; readonly address: Address }
  | {
      readonly kind: 'compute';
      readonly target: Vector;
      readonly operation: VectorOperation;
      readonly sources: readonly Vector[];
    }
  /** Only a state is set twice: by a `copy` just before its loop, and by one `assign` in that loop's own body. */
  | { readonly kind: 'copy' | 'assign'; readonly target: Vector; readonly sources: readonly [Vector] }
  | { readonly kind: 'store'; readonly address: Address; readonly sources: readonly [Vector] }
  | {
      readonly kind: 'setInteger' | 'addInteger' | 'multiplyInteger';
      readonly target: Integer;
      readonly operand: IntegerOperand;
    }
  /** Both take 32 bits. An integer has a sign, and an address counts from the start of the WebAssembly memory. */
  | { readonly kind: 'loadInteger' | 'loadAddress'; readonly target: Integer; readonly address: Address }
  | Loop;

/** A program's one parameter: the address of its arguments, which are 32 bits each. */
export const ARGUMENTS = 0 as Integer;

export interface Program {
  readonly format: Format;
  readonly vectorCount: number;
  readonly integerCount: number;
  readonly constants: readonly (readonly [Vector, number])[];
  readonly body: readonly Instruction[];
}

const NO_SOURCES: readonly Vector[] = [];

export const sourcesOf = (instruction: Instruction): readonly Vector[] =>
  'sources' in instruction ? instruction.sources : NO_SOURCES;
