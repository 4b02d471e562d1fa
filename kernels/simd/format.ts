// The two kinds of vector that a kernel is written in.

export interface Format {
  readonly lanes: number;
  readonly fractionBits: number;
  readonly exponentBias: number;
  /** The degree of the polynomial for exp, and the terms in the series for log. */
  readonly expDegree: number;
  readonly logTerms: number;
  /** Lanes filled with a number. */
  readonly splat: (value: number) => Float64Array | Float32Array;
  /** The codes of WebAssembly's vector instructions that depend on the lanes. */
  readonly codes: Readonly<Record<LaneInstruction, number>>;
}

type LaneInstruction =
  | 'add'
  | 'subtract'
  | 'multiply'
  | 'quotient'
  | 'squareRoot'
  | 'lesser'
  | 'greater'
  | 'isBelow'
  | 'addBits'
  | 'shiftLeft'
  | 'shiftRight'
  | 'loadFirstLane'
  | 'loadLane';

/** Its exp is good to 2e-14. */
export const DOUBLE: Format = {
  lanes: 2,
  fractionBits: 52,
  exponentBias: 1023,
  expDegree: 9,
  logTerms: 10,
  splat: (value) => new Float64Array(2).fill(value),
  codes: {
    add: 0xf0,
    subtract: 0xf1,
    multiply: 0xf2,
    quotient: 0xf3,
    squareRoot: 0xef,
    lesser: 0xf6,
    greater: 0xf7,
    isBelow: 0x49,
    addBits: 0xce,
    shiftLeft: 0xcb,
    shiftRight: 0xcd,
    loadFirstLane: 0x5d,
    loadLane: 0x57,
  },
};

/** Its exp is good to 2e-7. */
export const SINGLE: Format = {
  lanes: 4,
  fractionBits: 23,
  exponentBias: 127,
  expDegree: 5,
  logTerms: 4,
  splat: (value) => new Float32Array(4).fill(value),
  codes: {
    add: 0xe4,
    subtract: 0xe5,
    multiply: 0xe6,
    quotient: 0xe7,
    squareRoot: 0xe3,
    lesser: 0xea,
    greater: 0xeb,
    isBelow: 0x43,
    addBits: 0xae,
    shiftLeft: 0xab,
    shiftRight: 0xad,
    loadFirstLane: 0x5c,
    loadLane: 0x56,
  },
};
