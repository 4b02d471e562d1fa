// Memory that can be executed, and calls into it, through the optional package koffi.
import { createRequire } from 'node:module';
import { encodeEntry } from './entry.js';

/** The little of koffi that is used. Its own types cannot be imported, since it may not be installed. */
interface Koffi {
  load(library: string | null): { func(declaration: string): (...numbers: number[]) => number };
  proto(result: string, parameters: string[]): object;
  decode(pointer: bigint, type: object): unknown;
  encode(pointer: bigint, type: string, bytes: Uint8Array, length: number): void;
  address(buffer: ArrayBuffer): bigint;
  errno(): number;
}

/** Pages are written first, and only then made executable, so none is ever both. A failure gives 0 or less. */
interface Pages {
  allocate(bytes: number): number;
  protect(address: number, bytes: number): boolean;
  free(address: number, bytes: number): void;
}

function windowsPages(koffi: Koffi): Pages {
  const [COMMIT_AND_RESERVE, RELEASE, READ_WRITE, EXECUTE_READ] = [0x3000, 0x8000, 0x04, 0x20];
  const kernel = koffi.load('kernel32.dll');
  const allocate = kernel.func('intptr_t VirtualAlloc(intptr_t, size_t, uint32_t, uint32_t)');
  const protect = kernel.func('int VirtualProtect(intptr_t, size_t, uint32_t, intptr_t)');
  const free = kernel.func('int VirtualFree(intptr_t, size_t, uint32_t)');
  const earlierProtection = new ArrayBuffer(4);
  return {
    allocate: (bytes) => allocate(0, bytes, COMMIT_AND_RESERVE, READ_WRITE),
    protect: (address, bytes) => protect(address, bytes, EXECUTE_READ, Number(koffi.address(earlierProtection))) !== 0,
    free: (address) => void free(address, 0, RELEASE),
  };
}

function posixPages(koffi: Koffi): Pages {
  const [READ, WRITE, EXECUTE, PRIVATE] = [1, 2, 4, 2];
  const anonymous = ['linux', 'android'].includes(process.platform) ? 0x20 : 0x1000;
  const library = koffi.load(null);
  const allocate = library.func('intptr_t mmap(intptr_t, size_t, int, int, int, int64_t)');
  const protect = library.func('int mprotect(intptr_t, size_t, int)');
  const free = library.func('int munmap(intptr_t, size_t)');
  return {
    allocate: (bytes) => allocate(0, bytes, READ | WRITE, PRIVATE | anonymous, -1, 0),
    protect: (address, bytes) => protect(address, bytes, READ | EXECUTE) === 0,
    free: (address, bytes) => void free(address, bytes),
  };
}

/** Its pages are freed when the object that `place` gave is collected. Other threads may run a copy until then. */
export interface PlacedCode {
  readonly address: number;
}

/** Its parameters are as `encodeEntry` has them. */
export type Entrance = (code: number, memory: number, argumentsOffset: number) => void;

class System {
  private readonly pages: Pages;
  private readonly unused = new FinalizationRegistry<[number, number]>((range) => this.pages.free(...range));
  /** The code is kept with its function, or its pages would be freed. */
  private entry: { readonly code: PlacedCode; readonly enter: Entrance } | undefined;

  constructor(private readonly koffi: Koffi) {
    this.pages = process.platform === 'win32' ? windowsPages(koffi) : posixPages(koffi);
  }

  place(bytes: Uint8Array): PlacedCode {
    const refusal = (): Error => new Error(`the system refuses executable memory (error ${this.koffi.errno()})`);
    const address = this.pages.allocate(bytes.length);
    if (!(address > 0)) throw refusal();
    const code = { address };
    this.unused.register(code, [address, bytes.length]);
    this.koffi.encode(BigInt(address), 'uint8_t', bytes, bytes.length);
    if (!this.pages.protect(address, bytes.length)) throw refusal();
    return code;
  }

  addressOf(buffer: ArrayBuffer): number {
    return Number(this.koffi.address(buffer));
  }

  entrance(): Entrance {
    if (!this.entry) {
      const code = this.place(Uint8Array.from(encodeEntry(process.platform === 'win32' ? 'windows' : 'systemV')));
      const type = this.koffi.proto('void', ['double', 'double', 'double']);
      this.entry = { code, enter: this.koffi.decode(BigInt(code.address), type) as Entrance };
    }
    return this.entry.enter;
  }
}

let loaded: System | undefined;

/** Throws if there is no way to run native code. */
export function system(): System {
  if (loaded) return loaded;
  let koffi: Koffi;
  try {
    koffi = createRequire(import.meta.url)('koffi') as Koffi;
  } catch (error) {
    const [cause] = (error as Error).message.split('\n');
    throw new Error(`the optional package koffi cannot be loaded (${cause})`, { cause: error });
  }
  return (loaded = new System(koffi));
}
