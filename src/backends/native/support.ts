// Which instruction sets this machine can run. The processor must have one, and the system must save its registers.
import type { InstructionSet } from '../../../kernels/simd/format.js';
import { encodeQuery } from './entry.js';
import { system } from './system.js';

/** What CPUID's leaves 1 and 7 give in ECX and in EBX, and the register states that XGETBV says are saved. */
export interface Features {
  readonly basic: number;
  readonly extended: number;
  readonly savedStates: number;
}

const [HAS_XGETBV, AVX] = [1 << 27, 1 << 28];
const [AVX2, AVX512F, AVX512DQ] = [1 << 5, 1 << 16, 1 << 17];

type NativeSet = Exclude<InstructionSet, 'wasm'>;

const NEEDS: Readonly<Record<NativeSet, Features & { readonly name: string }>> = {
  avx2: { name: 'AVX2', basic: AVX, extended: AVX2, savedStates: 0b110 },
  avx512: { name: 'AVX-512 F and DQ', basic: AVX, extended: AVX2 | AVX512F | AVX512DQ, savedStates: 0b11100110 },
};

function readFeatures(): Features {
  const registers = new Int32Array(new ArrayBuffer(16));
  const [enter, memory] = [system().entrance(), system().addressOf(registers.buffer)];
  const [cpuid, xgetbv] = (['cpuid', 'xgetbv'] as const).map((instruction) => {
    const code = system().place(Uint8Array.from(encodeQuery(instruction)));
    return (leaf: number): number[] => {
      registers.set([leaf, 0, 0, 0]);
      enter(code.address, memory, 0);
      return [...registers];
    };
  });
  const [[lastLeaf], [, , basic]] = [cpuid(0), cpuid(1)];
  return { basic, extended: lastLeaf >= 7 ? cpuid(7)[1] : 0, savedStates: basic & HAS_XGETBV ? xgetbv(0)[0] : 0 };
}

export function findLack(set: NativeSet, features: Features): string | undefined {
  const needs = NEEDS[set];
  const lacks = (field: keyof Features): boolean => (features[field] & needs[field]) !== needs[field];
  if (lacks('basic') || lacks('extended')) return `the processor does not have ${needs.name}`;
  return lacks('savedStates') ? `the operating system has not turned on ${needs.name}` : undefined;
}

let found: Features | string | undefined;

/** Why the instruction set cannot run here, if it cannot. */
export function findObstacle(set: InstructionSet): string | undefined {
  if (set === 'wasm') return undefined;
  if (process.arch !== 'x64') return `it needs an x86-64 processor, and Node here is built for ${process.arch}`;
  try {
    found ??= readFeatures();
  } catch (error) {
    found = (error as Error).message;
  }
  return typeof found === 'string' ? found : findLack(set, found);
}
