// The code that a caller enters, which alone knows the system's calling convention, and the code that asks the processor.
import { Assembler, R15, RAX, RBP, RBX, RCX, RDI, RDX, RSI, RSP } from './assembler.js';

export type Convention = 'systemV' | 'windows';

/** What either convention asks a function to keep. Windows adds the low 16 bytes of ten vector registers. */
const KEPT = [RBX, RBP, RSI, RDI, 12, 13, 14, R15];
const KEPT_VECTORS = [6, 7, 8, 9, 10, 11, 12, 13, 14, 15];

const [PUSH, POP, RETURN] = [0x50, 0x58, 0xc3];
const [ADD, STORE, MOVE, ADD_CONSTANT, CALL] = [[0x03], [0x89], [0x8b], [0x81], [0xff]];
const [LOAD_VECTOR, STORE_VECTOR, TRUNCATE] = [0x10, 0x11, 0x2c].map((opcode) => [0x0f, opcode]);
/** Marks the target of an indirect call, for processors that check them. Others do nothing for it. */
const END_BRANCH = [0xf3, 0x0f, 0x1e, 0xfa];

/**
 * `enter(code, memory, arguments)`, where the last counts from `memory`. All three are doubles, which both conventions
 * pass in the same registers. It uses nothing that an x86-64 processor may lack.
 */
export function encodeEntry(convention: Convention): number[] {
  const assembler = new Assembler();
  const vectors = convention === 'windows' ? KEPT_VECTORS : [];
  const stack = (opcode: number, register: number): void =>
    assembler.emit(0x40 | (register >> 3), opcode | (register & 7));
  const moveStack = (bytes: number): void => {
    assembler.general(ADD_CONSTANT, 0, RSP);
    assembler.emitInteger(bytes);
  };
  const moveVectors = (opcode: number[]): void =>
    vectors.forEach((register, at) => assembler.general(opcode, register, { base: RSP, offset: 16 * at }, false));

  assembler.emit(...END_BRANCH);
  for (const register of KEPT) stack(PUSH, register);
  moveStack(-16 * vectors.length);
  moveVectors(STORE_VECTOR);
  [RAX, R15, RDI].forEach((register, argument) => {
    assembler.emit(0xf2);
    assembler.general(TRUNCATE, register, argument);
  });
  assembler.general(ADD, RDI, R15);
  // The prefix exempts this call from the check above, and the 2 makes the opcode a call.
  assembler.emit(0x3e);
  assembler.general(CALL, 2, RAX, false);
  moveVectors(LOAD_VECTOR);
  moveStack(16 * vectors.length);
  for (const register of KEPT.toReversed()) stack(POP, register);
  assembler.emit(RETURN);
  return assembler.bytes;
}

const QUERIES = { cpuid: [0x0f, 0xa2], xgetbv: [0x0f, 0x01, 0xd0] };

/** Its arguments are EAX, EBX, ECX and EDX. It runs the instruction on them, and leaves them as they then are. */
export function encodeQuery(instruction: keyof typeof QUERIES): number[] {
  const assembler = new Assembler();
  const moveAll = (opcode: number[]): void =>
    [RAX, RBX, RCX, RDX].forEach((register, at) =>
      assembler.general(opcode, register, { base: RDI, offset: 4 * at }, false),
    );
  moveAll(MOVE);
  assembler.emit(...QUERIES[instruction]);
  moveAll(STORE);
  assembler.emit(RETURN);
  return assembler.bytes;
}
