// The columns that a series carries beside its returns: regressors, realized measures, and those derived from a bar.
import { InputError } from '../errors.js';
import { quote } from './file/cells.js';
import { hasName, namedColumn } from './table/columns.js';
import type { Days } from './table/days.js';
import { namesField, roleOf, type BarField } from './table/headers.js';
import { numberProblem } from './table/numbers.js';
import { cellError, readNumber, type Column } from './table/table.js';

/** Where one series lies in its table. */
export interface SeriesRows {
  readonly columns: readonly Column[];
  /** The column that the returns come from. */
  readonly series: Column;
  readonly allDays: Days;
  /** The row of each return: an unbroken stretch of `allDays.rows`. */
  readonly rows: readonly number[];
  /** The series' price on the day before the first row, if the file does not have that day. */
  readonly before?: number;
}

interface Derivation {
  readonly numerator: BarField;
  readonly denominator: BarField;
  /** How many days earlier the denominator is taken. */
  readonly lag: 0 | 1;
  readonly fromRatio: (ratio: number) => number;
}

const DERIVED = new Map<string, Derivation>([
  ['range', { numerator: 'high', denominator: 'low', lag: 0, fromRatio: (ratio) => 100 * Math.log(ratio) }],
  [
    'overnight',
    { numerator: 'open', denominator: 'close', lag: 1, fromRatio: (ratio) => 100 * Math.abs(Math.log(ratio)) },
  ],
  ['intensity', { numerator: 'volume', denominator: 'trades', lag: 0, fromRatio: Math.log }],
]);

/** Every realized model rests on these, so a gap in them is an error. */
const CORE_MEASURES = ['rv', 'bv'];
const OTHER_MEASURES = ['tq', 'tbv', 'z', 'ctz'];

/** A column cannot be had. Whether that is fatal is for the catcher to say. */
class Unavailable extends InputError {}

function unavailableOn({ allDays }: SeriesRows, row: number, reason: string): Unavailable {
  const position = allDays.rows.indexOf(row);
  return new Unavailable(`on ${allDays.dates?.[position] ?? `row ${position + 1}`}, ${reason}`);
}

function fieldColumns({ columns }: SeriesRows, field: BarField): Column[] {
  const matches = columns.filter(({ name }) => namesField(name, field));
  if (matches.length === 0 && field === 'close') return columns.filter(({ name }) => namesField(name, 'price'));
  const exact = matches.filter((column) => hasName(column, field));
  return exact.length > 0 ? exact : matches;
}

function derive(table: SeriesRows, { numerator, denominator, lag, fromRatio }: Derivation): Float64Array {
  const [above, below] = [numerator, denominator].map((field) => {
    const matches = fieldColumns(table, field);
    if (matches.length === 1) return matches[0];
    throw new Unavailable(`the file has ${matches.length === 0 ? 'no' : 'more than one'} ${quote(field)} column`);
  });
  const start = table.allDays.rows.indexOf(table.rows[0]) - lag;
  const before = roleOf(table.series.name)?.endsWith('close') ? table.before : undefined;
  if (start < 0 && before === undefined && table.rows.length > 0)
    throw unavailableOn(table, table.rows[0], `there is no previous ${denominator}`);
  // Across days, prices are scaled to the adjusted close, or a split would pass for a move. Within a day the scale cancels.
  const adjusts = lag > 0 && roleOf(table.series.name) === 'adjusted close';

  return Float64Array.from(table.rows, (row, day) => {
    const positive = (column: Column, source: number): number => {
      const value = column.parse(column.cells[source]) ?? 0;
      if (value > 0) return value;
      throw unavailableOn(table, row, cellError(column, source, 'is not a number above zero').message);
    };
    const earlier = table.allDays.rows[start + day];
    const scale = (source: number): number => (adjusts ? positive(table.series, source) / positive(below, source) : 1);
    const value = fromRatio(
      (positive(above, row) * scale(row)) /
        (start + day < 0 && before ? before : positive(below, earlier) * scale(earlier)),
    );
    if (Number.isFinite(value)) return value;
    throw unavailableOn(table, row, `the ratio of ${numerator} to ${denominator} is out of range`);
  });
}

function readAsItStands({ columns, rows }: SeriesRows, name: string): Float64Array {
  const column = namedColumn(columns, name);
  return Float64Array.from(rows, (row) => readNumber(column, row));
}

function readIfWhole(table: SeriesRows, name: string): Float64Array {
  const column = namedColumn(table.columns, name);
  const gap = table.rows.find((row) => column.parse(column.cells[row]) === undefined);
  if (gap !== undefined)
    throw unavailableOn(table, gap, cellError(column, gap, numberProblem(column.cells[gap])).message);
  return readAsItStands(table, name);
}

export function carryColumns(
  table: SeriesRows,
  extra: readonly string[],
  realized: boolean,
): { columns: Record<string, Float64Array>; warnings: string[] } {
  const carried = new Map<string, Float64Array>();
  const warnings: string[] = [];
  const isHeader = (name: string): boolean => table.columns.some((column) => hasName(column, name));
  const attempt = (name: string, compute: () => Float64Array): void => {
    try {
      carried.set(name, compute());
    } catch (error) {
      if (!(error instanceof Unavailable)) throw error;
      // A realized space can do without a regressor; any other model that names one cannot.
      if (!realized) throw new InputError(`${quote(name)} cannot be derived: ${error.message}`);
      warnings.push(`Left out ${quote(name)}: ${error.message}.`);
    }
  };

  for (const name of extra) {
    const derivation = isHeader(name) ? undefined : DERIVED.get(name.toLowerCase());
    attempt(name, () => (derivation ? derive(table, derivation) : readAsItStands(table, name)));
  }
  if (realized) {
    for (const name of CORE_MEASURES.filter(isHeader)) carried.set(name, readAsItStands(table, name));
    for (const name of OTHER_MEASURES.filter(isHeader)) attempt(name, () => readIfWhole(table, name));
    for (const [name, derivation] of DERIVED) {
      const asked = extra.find((other) => other.toLowerCase() === name);
      const values = asked === undefined ? undefined : carried.get(asked);
      const allowed = [derivation.numerator, derivation.denominator].every(
        (field) => fieldColumns(table, field).length > 0,
      );
      if (values) carried.set(name, values);
      else if (asked === undefined && allowed) attempt(name, () => derive(table, derivation));
    }
  }
  return { columns: Object.fromEntries(carried), warnings };
}
