// Portfolio weights, fixed or by date.
import { InputError } from '../errors.js';
import { checkOptionNames } from '../options.js';
import { countsRows } from './calendar.js';
import { isMissing, quote, quoteAll } from './cells.js';
import { groupByTicker, holdsNumbers } from './columns.js';
import { DIALECT_OPTIONS, toDialect, type Dialect, type DialectOptions } from './dialect.js';
import { withRows } from './file/source.js';
import { namesField, wordsOf } from './headers.js';
import { spellsNumber } from './numbers.js';
import { NO_LINE, toPanel } from './panel.js';
import { quoteRow } from './row.js';
import { cellError, readNumber, toTable, type Column, type Table } from './table.js';

export interface Weights {
  readonly names: string[];
  /** The ISO date of each row, oldest first. Fixed weights have none. */
  readonly dates?: string[];
  /** A weight for each name: one row if they are fixed, and otherwise one for each date. */
  readonly rows: number[][];
}

const namesWeights = ({ name }: Column): boolean => /^(weights?|w|allocation|gewicht|poids|peso)\b/.test(wordsOf(name));

/** In long format, an asset that has no row on a date is not held. */
function readWeight(column: Column, row: number): number {
  if (column.lines[row] === NO_LINE) return 0;
  return readNumber(column, row) / (column.cells[row].includes('%') || /^weights?\W*%/i.test(column.name) ? 100 : 1);
}

function weightColumn(columns: readonly Column[]): Column {
  const named = columns.filter(namesWeights);
  const candidates = named.length > 0 ? named : columns.length === 1 ? columns : columns.filter(holdsNumbers);
  if (candidates.length === 1) return candidates[0];
  throw new InputError(
    `cannot tell the weights among ${quoteAll(columns.map(({ name }) => name))}; name their column "weight"`,
  );
}

/** The column of names, if the table has a row for each asset. Names may be numbers, as in Tokyo. */
function nameColumn(columns: readonly Column[]): Column | undefined {
  const holdsWords = ({ cells }: Column): boolean =>
    cells.some((cell) => /\p{L}/u.test(cell) && !spellsNumber(cell) && !isMissing(cell));
  const holdsCodes = ({ cells }: Column): boolean => cells.length > 1 && cells.every((cell) => /^\d{3,}$/.test(cell));
  const candidates = columns.filter(
    (column, at) => !namesWeights(column) && (holdsWords(column) || (at === 0 && holdsCodes(column))),
  );
  const isList =
    columns.length === 2 ||
    columns.some(namesWeights) ||
    (columns.length > 2 && columns[0].cells.length > 1 && candidates[0] === columns[0]);
  return isList ? (candidates.find(({ name }) => namesField(name, 'symbol')) ?? candidates[0]) : undefined;
}

/** A first asset whose weight is not a number would pass for the header, and be lost. */
function checkListHeader(names: Column, weights: Column): void {
  const isLabel =
    namesField(names.name, 'symbol') || /name|^column1$|^(company|industry|sector|code|id)$/i.test(names.name);
  if (isLabel || namesWeights(weights)) return;
  throw new InputError(
    `line ${names.lines[0] - 1}: ${quote(names.name)} has no weight; if the line is a header, name the second column "weight"`,
  );
}

function listedWeights(names: Column, columns: readonly Column[]): Weights {
  const weights = weightColumn(columns.filter((column) => column !== names));
  checkListHeader(names, weights);
  const blank = names.cells.indexOf('');
  if (blank >= 0) throw cellError(names, blank, 'names no asset');
  return { names: [...names.cells], rows: [weights.cells.map((_, row) => readWeight(weights, row))] };
}

function toWeights(table: Table, dialect: Dialect): Weights {
  const { columns, days } = toPanel(table, dialect);
  const groups = groupByTicker(columns);
  const names = groups.size === 0 ? nameColumn(columns) : undefined;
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

/** Weights come without warnings, so nothing that might be an asset is passed over. */
function checkWhole({ names, rows, dates }: Weights, { footer, continues }: Table, dialect: Dialect): void {
  const repeated = names.find((name, at) => names.indexOf(name) !== at);
  if (repeated !== undefined) throw new InputError(`${quote(repeated)} has more than one weight`);
  if (continues && dialect.table === undefined)
    throw new InputError('the file has several tables of weights; keep one');
  const sum = rows[0].reduce((total, weight) => total + weight, 0);
  const isSum = (cell: string): boolean =>
    Math.abs(parseFloat(cell.replace(',', '.')) / (cell.includes('%') ? 100 : 1) - sum) < 0.005;
  const isRemark = (cells: readonly string[]): boolean => /\s/.test(cells[0]) && cells.slice(1).join('') === '';
  const stray = dates ? undefined : footer.find(({ cells }) => !isRemark(cells) && !cells.some(isSum));
  if (stray)
    throw new InputError(`line ${stray.line}: ${quoteRow(stray)} is neither a name with its weight nor the total`);
}

/** Reads portfolio weights. They may be negative and need not sum to one; `60%` is 0.6. */
export async function readWeights(path: string, options: DialectOptions = {}): Promise<Weights> {
  checkOptionNames(options, DIALECT_OPTIONS);
  const dialect = toDialect(options);
  return withRows(path, dialect, async (source) => {
    const table = toTable(await source.gather(), dialect);
    const weights = toWeights(table, dialect);
    checkWhole(weights, table, dialect);
    return weights;
  });
}
