// Programs for any instruction set: as bytes, compiled, and then linked to a memory.
import { encodeModule } from '../../kernels/simd/encoding.js';
import { VECTOR_BYTES, type InstructionSet } from '../../kernels/simd/format.js';
import type { Program } from '../../kernels/simd/program.js';
import { encodeProgram } from './native/encoder.js';
import { system, type PlacedCode } from './native/system.js';

interface Contents {
  readonly simd: InstructionSet;
  /** Each program's name, and in native code where it begins. */
  readonly entries: Readonly<Record<string, number>>;
  /** The room that any of them needs after its arguments. */
  readonly spillBytes: number;
}

export interface EncodedCode extends Contents {
  readonly bytes: Uint8Array<ArrayBuffer>;
}

/** Can be posted to other threads, which share the machine code for as long as this thread keeps the original. */
export interface CompiledCode extends Contents {
  readonly executable: WebAssembly.Module | PlacedCode;
}

/** Takes the address of its arguments in the memory. */
export type LinkedProgram = (argumentsAddress: number) => void;

export function encodeCode(programs: Readonly<Record<string, Program>>, simd: InstructionSet): EncodedCode {
  const entries = Object.fromEntries(Object.keys(programs).map((name) => [name, 0]));
  if (simd === 'wasm') return { simd, entries, spillBytes: 0, bytes: encodeModule(programs) };
  const vectorBytes = VECTOR_BYTES[simd];
  let [length, spillBytes] = [0, 0];
  const parts = Object.entries(programs).map(([name, program]) => {
    const code = encodeProgram(program, vectorBytes);
    const start = length;
    entries[name] = start + code.entry;
    spillBytes = Math.max(spillBytes, code.spillBytes);
    // The next one's constants are aligned.
    length += Math.ceil(code.bytes.length / vectorBytes) * vectorBytes;
    return { start, code };
  });
  const bytes = new Uint8Array(length);
  for (const { start, code } of parts) bytes.set(code.bytes, start);
  return { simd, entries, spillBytes, bytes };
}

export const compileCode = ({ bytes, ...contents }: EncodedCode): CompiledCode => ({
  ...contents,
  executable: contents.simd === 'wasm' ? new WebAssembly.Module(bytes) : system().place(bytes),
});

/** Links code to one memory. */
export class Linker {
  /** Growing the memory empties this view, and may move it. */
  private view = new Uint8Array(0);
  private address = 0;

  constructor(private readonly memory: WebAssembly.Memory) {}

  link({ executable, entries }: CompiledCode): Record<string, LinkedProgram> {
    if (executable instanceof WebAssembly.Module)
      return new WebAssembly.Instance(executable, { host: { memory: this.memory } }).exports as Record<
        string,
        LinkedProgram
      >;
    const enter = system().entrance();
    const programAt =
      (entry: number): LinkedProgram =>
      (argumentsAddress) =>
        enter(executable.address + entry, this.view.length > 0 ? this.address : this.locate(), argumentsAddress >>> 0);
    return Object.fromEntries(Object.entries(entries).map(([name, entry]) => [name, programAt(entry)]));
  }

  private locate(): number {
    // One byte, since a length of 2 GB or more would be slow to read.
    this.view = new Uint8Array(this.memory.buffer, 0, 1);
    return (this.address = system().addressOf(this.memory.buffer));
  }
}
