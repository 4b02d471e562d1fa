// Which column holds the dates, and which the series.
import { InputError } from '../errors.js';
import { quote, resemblesDate, resemblesNumber } from './cells.js';
import { namesField, namesMeasure, roleOf, type Role } from './headers.js';
import type { Column } from './table.js';

const PREFERRED_ROLES: readonly Role[] = ['adjusted close', 'close', 'return'];

const listNames = (columns: readonly Column[]): string => columns.map(({ name }) => quote(name)).join(', ');

/** Row numbers from 0 or 1, as pandas and R write them. */
function countsRows({ cells }: Column): boolean {
  return [0, 1].some((first) => cells.every((cell, row) => cell === String(first + row)));
}

/** Dates such as 20200131, spreadsheet serials and epoch times: large whole numbers that never turn back. */
function holdsNumericDates({ cells }: Column): boolean {
  if (cells.length < 3 || !cells.every((cell) => /^\d{5,}$/.test(cell))) return false;
  const direction = Math.sign(Number(cells.at(-1)) - Number(cells[0]));
  return direction !== 0 && cells.slice(1).every((cell, row) => (Number(cell) - Number(cells[row])) * direction >= 0);
}

/**
 * The columns that seem meant as dates, whether or not they can be read. Taking such a file as undated would
 * lose its dates, and would run time backwards if it is newest first.
 */
export function findDateColumns(columns: readonly Column[]): Column[] {
  const written = columns.filter(({ cells }) => resemblesDate(cells[0]));
  const named = columns.filter((column) => roleOf(column.name) === 'date' && !countsRows(column));
  // A "time" or "day" column beside full dates adds nothing to them.
  if (written.length > 0) return written;
  if (named.length > 0) return named;
  return columns.filter((column) => roleOf(column.name) === undefined && holdsNumericDates(column));
}

/** Realized measures look like prices or returns, and so does the trading activity that comes with them. */
function withoutMeasures(columns: readonly Column[]): readonly Column[] {
  const others = columns.filter(({ name }) => roleOf(name) || !namesMeasure(name));
  if (others.length === columns.length) return columns;
  const rest = others.filter(({ name }) => !namesField(name, 'volume') && !namesField(name, 'trades'));
  if (rest.length > 0) return rest;
  throw new InputError(
    `the file has ${listNames(columns)}, but no column of prices or returns; add one, or name it with --column`,
  );
}

function defaultColumn(columns: readonly Column[]): Column {
  const preferred = PREFERRED_ROLES.map((role) => columns.filter(({ name }) => roleOf(name) === role));
  // Unreadable numbers count too, or a badly spelled price would hand the choice to the volume beside it.
  const numeric = columns.filter((column) => column.cells.some(resemblesNumber) && !countsRows(column));
  const candidates = [...preferred, numeric].find((group) => group.length > 0) ?? columns;
  if (candidates.length === 1) return candidates[0];
  throw new InputError(`several columns could be the series: ${listNames(candidates)}; choose with --column`);
}

export const hasName = (column: Column, name: string): boolean =>
  column.name.toLowerCase() === name.trim().toLowerCase();

export function namedColumn(columns: readonly Column[], name: string): Column {
  const matches = columns.filter((column) => hasName(column, name));
  if (matches.length === 1) return matches[0];
  if (matches.length > 1) throw new InputError(`${matches.length} columns are named ${quote(name)}; rename them`);
  throw new InputError(`no column of values is named ${quote(name)}; the file has ${listNames(columns)}`);
}

/** Picks from the columns that are not dates. */
export function chooseColumns(columns: readonly Column[], names: readonly string[] | undefined): Column[] {
  if (columns.length === 0) throw new InputError('the file has dates but no column of prices or returns');
  if (names === undefined) return [defaultColumn(withoutMeasures(columns))];
  if (names.length === 0) throw new InputError('--column names no column');
  const chosen = names.map((name) => namedColumn(columns, name));
  const repeated = chosen.find((column, index) => chosen.indexOf(column) !== index);
  if (repeated) throw new InputError(`--column names ${quote(repeated.name)} more than once`);
  return chosen;
}
