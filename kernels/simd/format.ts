// The vectors that a kernel is written in: how wide they are, and what is in their lanes.

/** From the narrowest up. WebAssembly runs everywhere, and the others are x86-64's. */
export const INSTRUCTION_SETS = ['wasm', 'avx2', 'avx512'] as const;

export type InstructionSet = (typeof INSTRUCTION_SETS)[number];

export const VECTOR_BYTES: Readonly<Record<InstructionSet, number>> = { wasm: 16, avx2: 32, avx512: 64 };

export interface Format {
  readonly laneBytes: 4 | 8;
  readonly fractionBits: number;
  readonly exponentBias: number;
  /** The degree of the polynomial for exp, and the terms in the series for log. */
  readonly expDegree: number;
  readonly logTerms: number;
}

/** Its exp is good to 2e-14. */
export const DOUBLE: Format = { laneBytes: 8, fractionBits: 52, exponentBias: 1023, expDegree: 9, logTerms: 10 };

/** Its exp is good to 2e-7. */
export const SINGLE: Format = { laneBytes: 4, fractionBits: 23, exponentBias: 127, expDegree: 5, logTerms: 4 };

/** The bytes of a vector that has the number in every lane. */
export function splat({ laneBytes }: Format, vectorBytes: number, value: number): Uint8Array {
  const lanes = new (laneBytes === 4 ? Float32Array : Float64Array)(vectorBytes / laneBytes);
  return new Uint8Array(lanes.fill(value).buffer);
}
