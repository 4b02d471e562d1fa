// The little of the WebAssembly binary format that the kernels need. Writing bytes directly spares every run
// the half second that a text assembler takes over a whole model space.
import type { Format } from './format.js';

export function unsigned(value: number): number[] {
  return value < 0x80 ? [value] : [(value & 0x7f) | 0x80, ...unsigned(value >>> 7)];
}

function signed(value: number): number[] {
  return value >= -0x40 && value < 0x40 ? [value & 0x7f] : [(value & 0x7f) | 0x80, ...signed(value >> 7)];
}

const vectorInstruction = (code: number): number[] => [0xfd, ...unsigned(code)];

export const instruction = {
  loop: [0x03, 0x40],
  end: [0x0b],
  repeatIf: [0x0d, 0],
  get: (local: number): number[] => [0x20, ...unsigned(local)],
  set: (local: number): number[] => [0x21, ...unsigned(local)],
  tee: (local: number): number[] => [0x22, ...unsigned(local)],
  integer: (value: number): number[] => [0x41, ...signed(value)],
  loadInteger: (offset: number): number[] => [0x28, 2, ...unsigned(offset)],
  addIntegers: [0x6a],
  multiplyIntegers: [0x6c],
  differs: [0x47],
  load: (offset: number): number[] => [0xfd, 0x00, 4, ...unsigned(offset)],
  store: (offset: number): number[] => [0xfd, 0x0b, 4, ...unsigned(offset)],
  /** The first lane makes a vector, and each later one is put into it. */
  loadLane({ lanes, codes }: Format, lane: number, offset: number): number[] {
    const place = [4 - Math.log2(lanes), ...unsigned(offset)];
    return lane === 0 ? [0xfd, codes.loadFirstLane, ...place] : [0xfd, codes.loadLane, ...place, lane];
  },
  constant: ({ splat }: Format, value: number): number[] => [0xfd, 0x0c, ...new Uint8Array(splat(value).buffer)],
};

const BITWISE: Readonly<Record<string, number | undefined>> = { and: 0x4e, andNot: 0x4f, or: 0x50, exclusiveOr: 0x51 };

/** The instructions that compute an operation from its operands on the stack. */
export function operationCode({ codes, fractionBits }: Format, name: string): number[] | undefined {
  const shift = (code: number): number[] => [...instruction.integer(fractionBits), ...vectorInstruction(code)];
  if (name === 'intoExponent') return shift(codes.shiftLeft);
  if (name === 'outOfExponent') return shift(codes.shiftRight);
  const code = BITWISE[name] ?? (codes as Record<string, number | undefined>)[name];
  return code === undefined ? undefined : vectorInstruction(code);
}

/** A function of `ARGUMENT_COUNT` integers that returns nothing. Its integer locals come before its vectors. */
export interface FunctionBody {
  readonly integerLocals: number;
  readonly vectorLocals: number;
  readonly code: readonly number[];
}

export const ARGUMENT_COUNT = 5;

const INTEGER_TYPE = 0x7f;
const VECTOR_TYPE = 0x7b;
const sized = (bytes: readonly number[]): number[] => unsigned(bytes.length).concat(bytes);
const list = (items: readonly number[][]): number[] => unsigned(items.length).concat(...items);
const text = (name: string): number[] => sized([...new TextEncoder().encode(name)]);
const section = (id: number, items: readonly number[][]): number[] => [id].concat(sized(list(items)));

/** A module that exports the functions by name and imports its memory as `host.memory`. */
export function encodeModule(functions: Readonly<Record<string, FunctionBody>>): Uint8Array<ArrayBuffer> {
  const names = Object.keys(functions);
  const signatures = names.map(() => [0]);
  const exported = names.map((name, index) => [...text(name), 0, index]);
  const bodies = Object.values(functions).map(({ integerLocals, vectorLocals, code }) => {
    const locals = [2, ...unsigned(integerLocals), INTEGER_TYPE, ...unsigned(vectorLocals), VECTOR_TYPE];
    return sized(locals.concat(code, instruction.end));
  });
  return new Uint8Array(
    [0x00, 0x61, 0x73, 0x6d, 1, 0, 0, 0].concat(
      section(1, [[0x60, ...sized(new Array<number>(ARGUMENT_COUNT).fill(INTEGER_TYPE)), 0]]),
      section(2, [[...text('host'), ...text('memory'), 0x02, 0, 0]]),
      section(3, signatures),
      section(7, exported),
      section(10, bodies),
    ),
  );
}
