// The little of the WebAssembly binary format that the kernels need. Writing bytes directly spares every run
// the half second that a text assembler takes over a whole model space.

export function unsigned(value: number): number[] {
  return value < 0x80 ? [value] : [(value & 0x7f) | 0x80, ...unsigned(value >>> 7)];
}

function signed(value: number): number[] {
  return value >= -0x40 && value < 0x40 ? [value & 0x7f] : [(value & 0x7f) | 0x80, ...signed(value >> 7)];
}

const vectorInstruction = (code: number): number[] => [0xfd, ...unsigned(code)];
const doubleBytes = new Uint8Array(8);
const doubleView = new DataView(doubleBytes.buffer);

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
  loadFirstLane: (offset: number): number[] => [0xfd, 0x5d, 3, ...unsigned(offset)],
  loadSecondLane: (offset: number): number[] => [0xfd, 0x57, 3, ...unsigned(offset), 1],
  constant(value: number): number[] {
    doubleView.setFloat64(0, value, true);
    return [0xfd, 0x0c, ...doubleBytes, ...doubleBytes];
  },
};

/** The instructions that compute an operation from its operands on the stack. */
export const operationCode: Readonly<Record<string, readonly number[] | undefined>> = {
  add: vectorInstruction(0xf0),
  subtract: vectorInstruction(0xf1),
  multiply: vectorInstruction(0xf2),
  quotient: vectorInstruction(0xf3),
  squareRoot: vectorInstruction(0xef),
  lesser: vectorInstruction(0xf6),
  greater: vectorInstruction(0xf7),
  isBelow: vectorInstruction(0x49),
  and: vectorInstruction(0x4e),
  andNot: vectorInstruction(0x4f),
  or: vectorInstruction(0x50),
  exclusiveOr: vectorInstruction(0x51),
  addBits: vectorInstruction(0xce),
  intoExponent: [...instruction.integer(52), ...vectorInstruction(0xcb)],
  outOfExponent: [...instruction.integer(52), ...vectorInstruction(0xcd)],
};

/** A function of `ARGUMENT_COUNT` integers that returns nothing. Its integer locals come before its vectors. */
export interface FunctionBody {
  readonly integerLocals: number;
  readonly vectorLocals: number;
  readonly code: readonly number[];
}

export const ARGUMENT_COUNT = 3;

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
