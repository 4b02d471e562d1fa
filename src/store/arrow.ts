// Columns to and from Arrow IPC files. Numeric columns are handed over whole, never value by value.
import {
  batchType,
  Column,
  columnFromArray,
  dictionary,
  float64,
  int32,
  tableFromColumns,
  tableFromIPC,
  tableToIPC,
  utf8,
  type Batch,
  type DataType,
  type Table,
} from '@uwdata/flechette';

export type AnyColumn = Column<unknown>;

/** Arrow wants every buffer to fill whole 8-byte words. */
const padded = (bytes: number): number => Math.ceil(bytes / 8) * 8;

function batchFrom(type: DataType, fields: object): Batch<unknown> {
  const Type = batchType(type) as unknown as new (fields: object) => Batch<unknown>;
  return new Type({ type, ...fields });
}

/** An empty cell is NaN among numbers, and −1 among the indices of a dictionary. */
function batchOf(type: DataType, values: Float64Array | Int32Array): Batch<unknown> {
  const validity = new Uint8Array(padded(Math.ceil(values.length / 8)));
  const lowest = values instanceof Int32Array ? 0 : -Infinity;
  let nullCount = 0;
  for (let row = 0; row < values.length; row++) {
    if (values[row] >= lowest) validity[row >> 3] |= 1 << (row & 7);
    else nullCount++;
  }
  return batchFrom(type, { length: values.length, nullCount, validity, values });
}

/** NaN becomes null. */
export const numberColumn = (values: Float64Array): AnyColumn => new Column([batchOf(float64(), values)]);

export const integerColumn = (values: Int32Array): AnyColumn => new Column([batchOf(int32(), values)]);

/** All at once, as a series has thousands of dates and the library encodes each by itself. */
function wordsColumn(words: readonly string[], type: DataType): AnyColumn {
  const bytes = Buffer.from(words.join(''));
  const [offsets, values] = [
    new Int32Array(padded(4 * (words.length + 1)) / 4),
    new Uint8Array(padded(bytes.length + 1)),
  ];
  for (let at = 0; at < words.length; at++) offsets[at + 1] = offsets[at] + words[at].length;
  // Past ASCII, a character is more than a byte.
  if (offsets[words.length] !== bytes.length) return columnFromArray([...words], type);
  values.set(bytes);
  return new Column([
    batchFrom(type, { length: words.length, nullCount: 0, validity: new Uint8Array(0), offsets, values }),
  ]);
}

/** Each row is the word at its index, or null for −1. pandas reads this as a category, and R as a factor. */
export function codedColumn(words: readonly string[], indices: Int32Array): AnyColumn {
  // The writer finds a column's dictionary by this very object.
  const text = utf8();
  const batch = batchOf(dictionary(text), indices);
  // Some readers look an index up even under a null, so each must be in range.
  if (batch.nullCount > 0) for (let row = 0; row < indices.length; row++) indices[row] = Math.max(indices[row], 0);
  // `setDictionary` would also decode every word, which a writer has no use for.
  return new Column([Object.assign(batch, { dictionary: wordsColumn(words.length > 0 ? words : [''], text) })]);
}

export function textColumn(values: readonly (string | null)[]): AnyColumn {
  const codes = new Map<string, number>();
  const indices = new Int32Array(values.length);
  for (let row = 0, code = -1; row < values.length; row++) {
    const value = values[row];
    if (value === null) code = -1;
    else if (value !== values[row - 1]) {
      code = codes.get(value) ?? codes.size;
      codes.set(value, code);
    }
    indices[row] = code;
  }
  return codedColumn([...codes.keys()], indices);
}

export function encodeTable(columns: Record<string, AnyColumn>): Uint8Array {
  const bytes = tableToIPC(tableFromColumns(columns), { format: 'file' });
  if (!bytes) throw new Error('the Arrow writer returned nothing');
  return bytes;
}

/** A stored table, read column by column. */
export interface ColumnFile {
  readonly rows: number;
  has(name: string): boolean;
  /** An empty cell is NaN. */
  numbers(name: string): Float64Array;
  texts(name: string): (string | null)[];
}

export class ArrowFile implements ColumnFile {
  private readonly table: Table;

  constructor(bytes: Uint8Array) {
    this.table = tableFromIPC(bytes);
  }

  get rows(): number {
    return this.table.numRows;
  }

  get names(): readonly string[] {
    return this.table.names;
  }

  has(name: string): boolean {
    return this.table.names.includes(name);
  }

  numbers(name: string): Float64Array {
    const numbers = new Float64Array(this.rows);
    let first = 0;
    for (const batch of this.column(name).data) {
      numbers.set((batch.values as Float64Array).subarray(0, batch.length), first);
      if (batch.nullCount > 0) {
        for (let row = 0; row < batch.length; row++) if (!batch.isValid(row)) numbers[first + row] = NaN;
      }
      first += batch.length;
    }
    return numbers;
  }

  texts(name: string): (string | null)[] {
    return this.column(name).toArray() as (string | null)[];
  }

  private column(name: string): AnyColumn {
    if (!this.has(name)) throw new Error(`it has no column ${name}`);
    return this.table.getChild(name);
  }
}
