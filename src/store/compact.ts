// A block of a compact run. A model's numbers move little from one origin to the next, so each is rounded to about seven
// digits and stored as its step from the one before. docs/runs.md describes the bytes.
import type { ColumnFile } from './arrow.js';
import { WARNING_COLUMN, type Block } from './block.js';

/** Of a double's 52. That is one more than the kernels' single precision has, and its exponent is kept whole. */
const FRACTION_BITS = 24;
const [LOW_WORD_UNIT, HIGH_WORD_UNIT] = [1 << (52 - FRACTION_BITS), 1 << (FRACTION_BITS - 20)];
/** A persistence above this is stored as its distance from one, which is what a forecast depends on. */
const NEARLY_ONE = 0.999;
/** Added to the code of such a distance. It is past the code of any double. */
const FROM_ONE = 0x1_0000_0000 * HIGH_WORD_UNIT;

const bits = new DataView(new ArrayBuffer(8));

/** Zero for NaN, which is an empty cell. */
function codeOf(value: number): number {
  if (Number.isNaN(value)) return 0;
  const isNearlyOne = value > NEARLY_ONE && value < 1;
  bits.setFloat64(0, isNearlyOne ? 1 - value : value);
  const rounded = bits.getUint32(0) * HIGH_WORD_UNIT + Math.round(bits.getUint32(4) / LOW_WORD_UNIT);
  return 1 + rounded + (isNearlyOne ? FROM_ONE : 0);
}

function valueOf(code: number): number {
  if (code === 0) return NaN;
  const rounded = code - 1 - (code > FROM_ONE ? FROM_ONE : 0);
  const high = Math.floor(rounded / HIGH_WORD_UNIT);
  bits.setUint32(0, high);
  bits.setUint32(4, (rounded - high * HIGH_WORD_UNIT) * LOW_WORD_UNIT);
  return code > FROM_ONE ? 1 - bits.getFloat64(0) : bits.getFloat64(0);
}

/** Seven bits go in each byte, and the eighth says that more follow. */
const BYTE_UNIT = 128;
/** The bytes of the largest step. */
const MOST_BYTES = 6;

/** Takes the rows model by model. A step of zero is followed by the number of further rows that repeat. */
function pack(rows: number, models: number, codeAt: (row: number) => number): Uint8Array {
  const bytes = new Uint8Array(MOST_BYTES * rows);
  let [end, last, repeats] = [0, 0, 0];
  const put = (whole: number): void => {
    for (let higher; (higher = Math.floor(whole / BYTE_UNIT)) > 0; whole = higher)
      bytes[end++] = whole - higher * BYTE_UNIT + BYTE_UNIT;
    bytes[end++] = whole;
  };
  const endRepeats = (): void => {
    if (repeats === 0) return;
    put(0);
    put(repeats - 1);
    repeats = 0;
  };
  for (let model = 0; model < models; model++) {
    for (let row = model; row < rows; row += models) {
      const step = codeAt(row) - last;
      if (step === 0) repeats++;
      else {
        endRepeats();
        put(step > 0 ? 2 * step : -2 * step - 1);
        last += step;
      }
    }
  }
  endRepeats();
  return bytes.subarray(0, end);
}

function unpack(bytes: Uint8Array, rows: number, models: number, toValue: (code: number) => number): Float64Array {
  const values = new Float64Array(rows);
  let [at, code, value, repeats] = [0, 0, toValue(0), 0];
  const take = (): number => {
    for (let whole = 0, unit = 1; at < bytes.length; unit *= BYTE_UNIT) {
      const byte = bytes[at++];
      if (byte < BYTE_UNIT) return whole + byte * unit;
      whole += (byte - BYTE_UNIT) * unit;
    }
    throw new Error('it is cut short');
  };
  for (let model = 0; model < models; model++) {
    for (let row = model; row < rows; row += models) {
      if (repeats > 0) repeats--;
      else {
        const step = take();
        if (step === 0) repeats = take();
        else value = toValue((code += step % 2 === 0 ? step / 2 : -(step + 1) / 2));
      }
      values[row] = value;
    }
  }
  return values;
}

/** The file's first line. A column of text has its words, and its codes count from 1 among those. */
interface Header {
  readonly rows: number;
  readonly models: number;
  readonly columns: readonly (readonly [name: string, bytes: number, words?: readonly string[]])[];
}

export function encodeCompact(block: Block): Uint8Array {
  const [rows, models] = [block.status.length, block.backends.length];
  const numbers = [
    ...Object.entries({ loglik: block.loglik, mean: block.mean, variance: block.variance }),
    ...block.parameters,
  ];
  const texts = {
    backend: block.backends,
    status: block.status,
    reason: block.reason,
    [WARNING_COLUMN]: block.warning,
  };
  const columns = [
    ...numbers.map(([name, values]) => ({ name, bytes: pack(rows, models, (row) => codeOf(values[row])), words: [] })),
    ...Object.entries(texts).map(([name, values]) => {
      const words = [...new Set(values)].filter((word) => word !== null);
      const codes = new Map<string | null, number>(words.map((word, at) => [word, at + 1]));
      // The back ends are one for each model.
      return { name, bytes: pack(rows, models, (row) => codes.get(values[row % values.length]) ?? 0), words: [words] };
    }),
  ];
  const header = { rows, models, columns: columns.map(({ name, bytes, words }) => [name, bytes.length, ...words]) };
  return new Uint8Array(
    Buffer.concat([Buffer.from(`${JSON.stringify(header)}\n`), ...columns.map(({ bytes }) => bytes)]),
  );
}

export class CompactFile implements ColumnFile {
  readonly rows: number;
  private readonly models: number;
  private readonly columns = new Map<string, { readonly bytes: Uint8Array; readonly words: readonly string[] }>();

  constructor(bytes: Uint8Array) {
    let end = bytes.indexOf('\n'.charCodeAt(0)) + 1;
    const header = JSON.parse(new TextDecoder().decode(bytes.subarray(0, end))) as Header;
    [this.rows, this.models] = [header.rows, header.models];
    for (const [name, length, words = []] of header.columns)
      this.columns.set(name, { bytes: bytes.subarray(end, (end += length)), words });
    if (end !== bytes.length) throw new Error('it has the wrong length');
  }

  has(name: string): boolean {
    return this.columns.has(name);
  }

  numbers(name: string): Float64Array {
    return unpack(this.column(name).bytes, this.rows, this.models, valueOf);
  }

  texts(name: string): (string | null)[] {
    const { bytes, words } = this.column(name);
    const [codes, texts] = [
      unpack(bytes, this.rows, this.models, Number),
      new Array<string | null>(this.rows).fill(null),
    ];
    for (let row = 0; row < codes.length; row++) if (codes[row] > 0) texts[row] = words[codes[row] - 1];
    return texts;
  }

  private column(name: string): { readonly bytes: Uint8Array; readonly words: readonly string[] } {
    const column = this.columns.get(name);
    if (!column) throw new Error(`it has no column ${name}`);
    return column;
  }
}
