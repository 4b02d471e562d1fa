// Writes programs in WebAssembly's binary format. Writing bytes directly spares every run the half second that a text
// assembler takes over a whole model space.
import { splat, VECTOR_BYTES, type Format } from './format.js';
import type { Instruction, IntegerOperand, Program, VectorOperation } from './program.js';
import { lifetimesOf } from './lifetimes.js';

function unsigned(value: number): number[] {
  return value < 0x80 ? [value] : [(value & 0x7f) | 0x80, ...unsigned(value >>> 7)];
}

function signed(value: number): number[] {
  return value >= -0x40 && value < 0x40 ? [value & 0x7f] : [(value & 0x7f) | 0x80, ...signed(value >> 7)];
}

const [BLOCK, LOOP, END, BRANCH_IF, NO_RESULT] = [0x02, 0x03, 0x0b, 0x0d, 0x40];
const [GET, SET, LOAD_INTEGER, INTEGER, EQUALS, DIFFERS, ADD, MULTIPLY] = [
  0x20, 0x21, 0x28, 0x41, 0x46, 0x47, 0x6a, 0x6c,
];
/** The prefix of vector instructions, and some that follow it. */
const [VECTOR, LOAD, STORE, CONSTANT, SHUFFLE] = [0xfd, 0x00, 0x0b, 0x0c, 0x0d];
const BROADCAST = { 4: 0x09, 8: 0x0a };

/** For single precision, and then for double. A vector is one block, so there are none to move. */
const CODES: Readonly<Partial<Record<VectorOperation, readonly [number, number]>>> = {
  add: [0xe4, 0xf0],
  subtract: [0xe5, 0xf1],
  multiply: [0xe6, 0xf2],
  quotient: [0xe7, 0xf3],
  squareRoot: [0xe3, 0xef],
  lesser: [0xea, 0xf6],
  greater: [0xeb, 0xf7],
  isBelow: [0x43, 0x49],
  and: [0x4e, 0x4e],
  andNot: [0x4f, 0x4f],
  or: [0x50, 0x50],
  exclusiveOr: [0x51, 0x51],
  addBits: [0xae, 0xce],
  intoExponent: [0xab, 0xcb],
  outOfExponent: [0xad, 0xcd],
};

/** The instructions that compute an operation from its operands on the stack. */
function operationCode({ laneBytes, fractionBits }: Format, operation: VectorOperation): number[] {
  if (operation === 'evenLanes' || operation === 'oddLanes') {
    const first = operation === 'oddLanes' ? laneBytes : 0;
    const bytes = Array.from({ length: VECTOR_BYTES.wasm }, (_, at) => first + 2 * at - (at % laneBytes));
    return [VECTOR, SHUFFLE, ...bytes];
  }
  const code = CODES[operation]?.[laneBytes === 4 ? 0 : 1];
  if (code === undefined) throw new Error(`WebAssembly has no ${operation}`);
  const isShift = operation === 'intoExponent' || operation === 'outOfExponent';
  return [...(isShift ? [INTEGER, fractionBits] : []), VECTOR, ...unsigned(code)];
}

const INTEGER_TYPE = 0x7f;
const VECTOR_TYPE = 0x7b;

function functionBody(program: Program): number[] {
  const { format, integerCount, constants } = program;
  const code: number[] = [];
  // A function may have only 50,000 locals, so vectors that are never alive together share one.
  const { vectorsEndingAt } = lifetimesOf(program);
  const [locals, spare]: number[][] = [[], []];
  let [localCount, position] = [integerCount, 0];
  const get = (local: number): number => code.push(GET, ...unsigned(local));
  const set = (local: number): number => code.push(SET, ...unsigned(local));
  const setVector = (vector: number): number => set((locals[vector] ??= spare.pop() ?? localCount++));
  const push = (operand: IntegerOperand): number =>
    typeof operand === 'number' ? get(operand) : code.push(INTEGER, ...signed(operand.constant));
  const release = (): void => {
    for (const vector of vectorsEndingAt[position++] ?? []) spare.push(locals[vector]);
  };

  const write = (instruction: Instruction): void => {
    if ('address' in instruction) get(instruction.address[0]);
    if ('sources' in instruction) for (const source of instruction.sources) get(locals[source]);
    // The alignment is only a hint, and is left at its least.
    const place = 'address' in instruction ? [0, ...unsigned(instruction.address[1])] : [];
    switch (instruction.kind) {
      case 'load':
      case 'read':
      case 'broadcast':
        code.push(VECTOR, instruction.kind === 'broadcast' ? BROADCAST[format.laneBytes] : LOAD, ...place);
        setVector(instruction.target);
        break;
      case 'compute':
        code.push(...operationCode(format, instruction.operation));
        setVector(instruction.target);
        break;
      case 'copy':
      case 'assign':
        setVector(instruction.target);
        break;
      case 'store':
        code.push(VECTOR, STORE, ...place);
        break;
      case 'loadInteger':
      case 'loadAddress':
        code.push(LOAD_INTEGER, ...place);
        set(instruction.target);
        break;
      case 'loop': {
        const branch = (comparison: number): unknown =>
          code.push(
            GET,
            ...unsigned(instruction.counter),
            GET,
            ...unsigned(instruction.stop),
            comparison,
            BRANCH_IF,
            0,
          );
        code.push(BLOCK, NO_RESULT);
        branch(EQUALS);
        code.push(LOOP, NO_RESULT);
        instruction.body.forEach(write);
        branch(DIFFERS);
        code.push(END, END);
        break;
      }
      default:
        if (instruction.kind !== 'setInteger') get(instruction.target);
        push(instruction.operand);
        if (instruction.kind !== 'setInteger') code.push(instruction.kind === 'addInteger' ? ADD : MULTIPLY);
        set(instruction.target);
    }
    release();
  };

  for (const [vector, value] of constants) {
    code.push(VECTOR, CONSTANT, ...splat(format, VECTOR_BYTES.wasm, value));
    setVector(vector);
  }
  program.body.forEach(write);
  const declared = [
    2,
    ...unsigned(integerCount - 1),
    INTEGER_TYPE,
    ...unsigned(localCount - integerCount),
    VECTOR_TYPE,
  ];
  return declared.concat(code, END);
}

const sized = (bytes: readonly number[]): number[] => unsigned(bytes.length).concat(bytes);
const list = (items: readonly number[][]): number[] => unsigned(items.length).concat(...items);
const text = (name: string): number[] => sized([...new TextEncoder().encode(name)]);
const section = (id: number, items: readonly number[][]): number[] => [id].concat(sized(list(items)));

/** A module that exports the programs by name and imports its memory as `host.memory`. */
export function encodeModule(programs: Readonly<Record<string, Program>>): Uint8Array<ArrayBuffer> {
  const names = Object.keys(programs);
  const signatures = names.map(() => [0]);
  const exported = names.map((name, index) => [...text(name), 0, index]);
  const bodies = Object.values(programs).map((program) => sized(functionBody(program)));
  return new Uint8Array(
    [0x00, 0x61, 0x73, 0x6d, 1, 0, 0, 0].concat(
      section(1, [[0x60, ...sized([INTEGER_TYPE]), 0]]),
      section(2, [[...text('host'), ...text('memory'), 0x02, 0, 0]]),
      section(3, signatures),
      section(7, exported),
      section(10, bodies),
    ),
  );
}
