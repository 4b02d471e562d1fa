// Which columns hold the series.
import { InputError } from '../../errors.js';
import { suggestion } from '../../suggest.js';
import { countsRows } from './calendar.js';
import { isMissing, quote, quoteAll, resemblesNumber } from '../file/cells.js';
import { namesField, namesMeasure, roleOf, wordsOf, type Role } from './headers.js';
import { spellsNumber } from '../file/number-spellings.js';
import type { Column } from './table.js';

/** A series to read. */
export interface ColumnChoice {
  readonly name: string;
  readonly column: Column;
  /** The columns about the same asset, this one among them. */
  readonly beside: readonly Column[];
}

const PREFERRED_ROLES: readonly Role[] = ['adjusted close', 'close', 'return'];

const listNames = (columns: readonly Column[]): string => quoteAll(columns.map(({ name }) => name));
const sameName = (a: string, b: string): boolean => a.toLowerCase() === b.trim().toLowerCase();
const isActivity = ({ name }: Column): boolean => namesField(name, 'volume') || namesField(name, 'trades');

/** Unreadable numbers count too, or a badly spelled price would hand the choice to the column beside it. */
export const holdsNumbers = (column: Column): boolean =>
  column.cells.some((cell) => (resemblesNumber(cell) && !/^\d\d?:\d\d/.test(cell)) || spellsNumber(cell)) &&
  !countsRows(column);

/** Realized measures look like prices or returns, and so does the trading activity that comes with them. */
function withoutMeasures(columns: readonly Column[]): readonly Column[] {
  const rest = columns.filter((column) => (roleOf(column.name) || !namesMeasure(column.name)) && !isActivity(column));
  if (rest.length > 0) return rest;
  throw new InputError(
    `the file has ${listNames(columns)}, but no column of prices or returns; add one, or name it with --column`,
  );
}

/** The columns that are equally likely to be the series. */
function likeliestColumns(all: readonly Column[]): readonly Column[] {
  if (all.length === 0) throw new InputError('the file has dates but no column of prices or returns');
  const columns = withoutMeasures(all);
  for (const role of PREFERRED_ROLES) {
    const group = columns.filter(({ name, cells }) => roleOf(name) === role && !cells.every(isMissing));
    // A close beats a last price, which may be that of a single trade.
    const closes = group.filter(({ name }) => namesField(name, 'close'));
    if (group.length > 0) return closes.length > 0 ? closes : group;
  }
  const numeric = columns.filter(holdsNumbers);
  return numeric.length > 0 ? numeric : columns;
}

function defaultColumn(columns: readonly Column[]): Column {
  const candidates = likeliestColumns(columns);
  if (candidates.length === 1) return candidates[0];
  const names = candidates.map(({ name, ticker }) => (ticker ? `${ticker} ${name}` : name));
  throw new InputError(`several columns could be the series: ${quoteAll(names)}; choose with --column`);
}

export const hasName = (column: Column, name: string): boolean => sameName(column.name, name);

export function namedColumn(columns: readonly Column[], name: string): Column {
  const exact = columns.filter((column) => hasName(column, name));
  const loose = (text: string): string => wordsOf(text).replaceAll(' ', '');
  const matches = exact.length > 0 ? exact : columns.filter((column) => loose(column.name) === loose(name));
  if (matches.length === 1) return matches[0];
  if (matches.length > 1) throw new InputError(`${matches.length} columns are named ${quote(name)}; rename them`);
  throw new InputError(
    `no column of values is named ${quote(name)}; the file has ${listNames(columns)}${suggestion(
      name,
      columns.map((column) => column.name),
    )}`,
  );
}

export function groupByTicker(columns: readonly Column[]): Map<string, Column[]> {
  const groups = new Map<string, Column[]>();
  for (const column of columns) {
    if (column.ticker && !groups.get(column.ticker)?.push(column)) groups.set(column.ticker, [column]);
  }
  return groups;
}

const tickerChoice = (name: string, beside: readonly Column[]): ColumnChoice => ({
  name,
  column: defaultColumn(beside),
  beside,
});

/** A name is a ticker, a field of every ticker, or both, as in `SPY Open`. */
function namedInGroups(groups: ReadonlyMap<string, Column[]>, name: string): ColumnChoice[] {
  const entries = [...groups];
  const own = entries.find(([ticker]) => sameName(ticker, name));
  if (own) return [tickerChoice(...own)];
  const words = wordsOf(name);
  const choices = entries.flatMap(([ticker, beside]) =>
    beside.flatMap((column) => {
      if (wordsOf(column.name) === words) return { name: ticker, column, beside };
      const joined = [`${ticker} ${column.name}`, `${column.name} ${ticker}`];
      return joined.some((text) => wordsOf(text) === words) ? { name: joined[0], column, beside } : [];
    }),
  );
  if (choices.length > 0) return choices;
  throw new InputError(
    `no ticker or column is named ${quote(name)}; the file has ${quoteAll([...groups.keys()])}, with ${listNames(entries[0][1])}${suggestion(name, [...groups.keys()])}`,
  );
}

export function everyAsset(columns: readonly Column[]): ColumnChoice[] {
  const groups = groupByTicker(columns);
  if (groups.size > 0) return [...groups].map(([ticker, beside]) => tickerChoice(ticker, beside));
  // LOW and OPEN are also tickers, so one such header proves nothing.
  const parts = columns.filter(
    ({ name }) =>
      roleOf(name)?.endsWith('close') ||
      namesMeasure(name) ||
      (['open', 'high', 'low', 'volume'] as const).some((field) => namesField(name, field)),
  );
  if (parts.length > 1 && parts.some(({ name }) => roleOf(name)?.endsWith('close'))) {
    throw new InputError(
      `the file is one asset's table (${quoteAll(parts.map(({ name }) => name))}), not several assets; give a column for each asset, or rows of date, ticker and price`,
    );
  }
  return columns
    .filter((column) => holdsNumbers(column) || column.cells.every((cell) => cell === ''))
    .map((column) => ({ name: column.name, column, beside: columns }));
}

/** Those of a run's series that the file has. Undefined if it has none of them. */
export function knownColumns(columns: readonly Column[], names: readonly string[]): string[] | undefined {
  const present = new Set(columns.flatMap(({ name, ticker }) => (ticker ? [ticker, `${ticker} ${name}`] : [name])));
  const known = names.filter((name) => present.has(name));
  return known.length > 0 ? known : undefined;
}

/** @param extra the names of regressors, which are no rivals for being the series unless their headers say so */
export function chooseColumns(
  columns: readonly Column[],
  names: readonly string[] | undefined,
  extra: readonly string[] = [],
): ColumnChoice[] {
  const groups = groupByTicker(columns);
  if (names === undefined) {
    if (groups.size > 1)
      throw new InputError(
        `several tickers could be the series: ${quoteAll([...groups.keys()])}; choose with --column`,
      );
    const column = defaultColumn(
      columns.filter((rival) => roleOf(rival.name) || !extra.some((name) => hasName(rival, name))),
    );
    return [{ name: column.ticker || column.name, column, beside: columns }];
  }
  if (names.length === 0) throw new InputError('--column names no column');
  if (names.join() === 'all' && !columns.some((column) => (column.ticker ?? column.name) === 'all')) {
    return everyAsset(columns).filter(({ name }) => !extra.some((other) => sameName(name, other)));
  }
  const chosen = names.flatMap((name) => {
    if (groups.size > 0) return namedInGroups(groups, name);
    const column = namedColumn(columns, name);
    return { name: column.name, column, beside: columns };
  });
  const repeated = chosen.find(({ name }, index) => chosen.findIndex((other) => other.name === name) !== index);
  if (repeated) throw new InputError(`--column names ${quote(repeated.name)} more than once`);
  return chosen;
}
