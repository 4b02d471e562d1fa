// Portfolio weights, fixed or by date.
import { InputError } from '../errors.js';
import { checkOptionNames } from '../options.js';
import {
  amountColumns,
  holdsWords,
  isDateAmongAmounts,
  markOfAmounts,
  namesAmounts,
  namesQuantities,
  namesAssets,
  namesValues,
  namesWeights,
} from './table/amounts.js';
import { countsRows } from './table/calendar.js';
import { quote, quoteAll } from './file/cells.js';
import { groupByTicker, holdsNumbers } from './table/columns.js';
import { DIALECT_OPTIONS, toDialect, type Dialect, type DialectOptions } from './file/dialect.js';
import { withRows } from './file/source.js';
import { namesField } from './table/headers.js';
import { spellsNumber } from './file/number-spellings.js';
import { numberReader } from './table/numbers.js';
import { NO_LINE, toDailyTable } from './table/daily.js';
import { quoteRow } from './file/row.js';
import { cellError, readNumber, toTable, type Column, type FileTable } from './table/table.js';

export interface Weights {
  readonly names: string[];
  /** The ISO date of each row, oldest first. Fixed weights have none. */
  readonly dates?: string[];
  /** A weight for each name: one row if they are fixed, and otherwise one for each date. */
  readonly rows: number[][];
}

/** In long format, an asset that has no row on a date is not held. */
function readWeight(column: Column, row: number): number {
  if (column.lines[row] === NO_LINE) return 0;
  // The commands that take weights have no --decimal, so the usual advice would not help.
  if (column.parse(column.cells[row]) === undefined && spellsNumber(column.cells[row]))
    throw cellError(
      column,
      row,
      'leaves the decimal mark in doubt; write it without thousands separators, and not with three decimals',
    );
  return readNumber(column, row) / (column.cells[row].includes('%') || /^weights?\W*%/i.test(column.name) ? 100 : 1);
}

function weightColumn(columns: readonly Column[]): Column {
  const named = [namesWeights, namesValues].map((test) => columns.filter(test)).find(({ length }) => length > 0);
  const candidates = named ?? (columns.length === 1 ? columns : columns.filter(holdsNumbers));
  if (candidates.length === 1) return candidates[0];
  throw new InputError(
    `cannot tell the weights among ${quoteAll(columns.map(({ name }) => name))}; name their column "weight"`,
  );
}

/** The column of names, if the table has a row for each asset. Names may be numbers, as in Tokyo. */
function nameColumn(columns: readonly Column[], dated: boolean): Column | undefined {
  // Beside dates, whole numbers are one asset's amounts unless their header says that they are names.
  const holdsCodes = (column: Column): boolean =>
    column.cells.length > 1 && column.cells.every((cell) => /^\d{3,}$/.test(cell)) && (!dated || namesAssets(column));
  const candidates = columns.filter(
    (column, at) =>
      !namesWeights(column) && (holdsWords(column) || (at === 0 && !namesAmounts(column) && holdsCodes(column))),
  );
  const isList =
    columns.length === 2 ||
    columns.some(namesAmounts) ||
    (columns.length > 2 && columns[0].cells.length > 1 && candidates[0] === columns[0]);
  return isList ? (candidates.find(({ name }) => namesField(name, 'symbol')) ?? candidates[0]) : undefined;
}

/** A first asset whose weight is not a number would pass for the header, and be lost. */
function checkListHeader(names: Column, weights: Column): void {
  if (namesAssets(names) || /^column\d+$/.test(names.name) || namesAmounts(weights)) return;
  throw new InputError(
    `line ${names.lines[0] - 1}: ${quote(names.name)} has no weight; if the line is a header, name the second column "weight"`,
  );
}

function listedWeights(names: Column, columns: readonly Column[]): Weights {
  const weights = weightColumn(columns.filter((column) => column !== names));
  checkListHeader(names, weights);
  if (namesQuantities(weights))
    throw new InputError(`${quote(weights.name)} counts shares, which are no weights; give each position's value`);
  const blank = names.cells.indexOf('');
  if (blank >= 0) throw cellError(names, blank, 'names no asset');
  return { names: [...names.cells], rows: [weights.cells.map((_, row) => readWeight(weights, row))] };
}

function toWeights(table: FileTable, dialect: Dialect): Weights {
  const { columns, days } = toDailyTable(table, { ...dialect, undated: amountColumns(table.columns) });
  const groups = groupByTicker(columns);
  const names = groups.size === 0 ? nameColumn(columns, days.dates !== undefined) : undefined;
  if (names && !days.dates) return listedWeights(names, columns);
  if (!days.dates && days.rows.length > 1)
    throw new InputError('several rows of weights need a column of dates, or a column of names');
  if (names && new Set(names.cells).size === 1)
    groups.set(
      names.cells[0],
      columns.filter((column) => column !== names),
    );
  const assets =
    groups.size > 0
      ? [...groups].map(([name, group]) => ({ ...weightColumn(group), asset: name }))
      : columns
          .filter((column) => column.name !== 'column1' || !countsRows(column))
          .map((column) => ({ ...column, asset: column.name }));
  if (assets.length === 0 || assets.some(({ asset }) => /^column\d+$/.test(asset)))
    throw new InputError('the weights need the names of their assets, in a header or a column');
  return {
    names: assets.map(({ asset }) => asset),
    ...(days.dates && { dates: [...days.dates] }),
    rows: days.rows.map((row) => assets.map((column) => readWeight(column, row))),
  };
}

/** A total may be rounded to two decimals, or to about as many digits. */
const TOTAL_ROUNDING = 0.005;

/** Weights come without warnings, so nothing that might be an asset is passed over. */
function checkWhole({ names, rows, dates }: Weights, { footer, continues }: FileTable, dialect: Dialect): void {
  const repeated = names.find((name, at) => names.indexOf(name) !== at);
  if (repeated !== undefined) throw new InputError(`${quote(repeated)} has more than one weight`);
  if (continues && dialect.table === undefined)
    throw new InputError('the file has several tables of weights; keep one');
  const sum = rows[0].reduce((total, weight) => total + weight, 0);
  const isSum = (cell: string): boolean =>
    (['point', 'comma'] as const)
      .flatMap((mark) => numberReader(mark, undefined)(cell) ?? [])
      .some(
        (total) => Math.abs(total / (cell.includes('%') ? 100 : 1) - sum) < TOTAL_ROUNDING * Math.max(1, Math.abs(sum)),
      );
  const isRemark = (cells: readonly string[]): boolean => /\s/.test(cells[0]) && cells.slice(1).join('') === '';
  const stray = dates ? undefined : footer.find(({ cells }) => !isRemark(cells) && !cells.some(isSum));
  if (stray)
    throw new InputError(`line ${stray.line}: ${quoteRow(stray)} is neither a name with its weight nor the total`);
}

/** Reads portfolio weights. They may be negative or amounts of money, and need not sum to one; `60%` is 0.6. */
export async function readWeights(path: string, options: DialectOptions = {}): Promise<Weights> {
  checkOptionNames(options, DIALECT_OPTIONS);
  const dialect = toDialect(options);
  return withRows(path, dialect, async (source) => {
    const contents = await source.gather();
    const decimal = dialect.decimal ?? markOfAmounts(contents);
    const table = toTable(contents, { ...dialect, decimal }, isDateAmongAmounts);
    const weights = toWeights(table, dialect);
    checkWhole(weights, table, dialect);
    return weights;
  });
}
