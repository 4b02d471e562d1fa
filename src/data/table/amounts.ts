// Tells amounts of money from dates and fractions in a table of weights, where 45000 or 20200131 is seldom a day.
import { countsRows } from './calendar.js';
import { isMissing } from '../file/cells.js';
import { spellsDate } from '../file/date-spellings.js';
import type { DecimalMark } from '../file/dialect.js';
import type { Contents } from '../file/source.js';
import { isDateLike, type DateTest } from './head.js';
import { namesField, roleOf, wordsOf } from './headers.js';
import { hasCurrency, spellsNumber } from '../file/number-spellings.js';
import { findDecimalMark, numberReader } from './numbers.js';
import type { Column } from './table.js';

type Named = Pick<Column, 'name'>;

export const namesWeights = ({ name }: Named): boolean =>
  /^(weights?|w|allocation|gewicht|poids|peso)\b/.test(wordsOf(name));

/** Headers that can only mean money. An amount or a position beside a price may be a number of shares. */
export const namesValues = ({ name }: Named): boolean =>
  /^((market|mkt|position|current|net) ?)?(values?|val|notional|exposure)\b|^(markt)?wert\b/.test(wordsOf(name));

const namesMoney = (column: Named): boolean =>
  namesValues(column) || /^(amounts?|positions?|holdings?|betrag|montant)\b/.test(wordsOf(column.name));

export const namesAmounts = (column: Named): boolean => namesWeights(column) || namesMoney(column);

export const namesQuantities = ({ name }: Named): boolean => /^(shares|quantity|qty|units)$/.test(wordsOf(name));

export const namesAssets = ({ name }: Named): boolean =>
  namesField(name, 'symbol') || /name|^(company|industry|sector|code|id)$/i.test(name);

export const holdsWords = ({ cells }: Column): boolean =>
  cells.some((cell) => /\p{L}/u.test(cell) && !spellsNumber(cell) && !isMissing(cell));

/** Past the first column, a row is not known by a number that looks like a date. */
export const isDateAmongAmounts: DateTest = (cell, column) => isDateLike(cell) && (column === 0 || !spellsNumber(cell));

/**
 * The columns of numbers that are not dates. Numbers are dates under a header that says so. In a table with no
 * other dates, one more column may be: one with no telling header, if weights are left beside it.
 */
export function amountColumns(columns: readonly Column[]): Column[] {
  const firstOf = ({ cells }: Column): string => cells.find((cell) => !isMissing(cell)) ?? '';
  const numeric = columns.filter((column) => roleOf(column.name) !== 'date' && spellsNumber(firstOf(column)));
  const others = columns.filter((column) => !numeric.includes(column));
  if (others.some((column) => roleOf(column.name) === 'date' || isDateLike(firstOf(column)))) return numeric;

  const [first, ...rest] = numeric.filter((column) => !countsRows(column));
  if (rest.length === 0) return numeric;
  const mayBeDates = (column: Column): boolean =>
    !namesAmounts(column) && !namesAssets(column) && /^\d{5}/.test(firstOf(column));
  // A list has each name once, as words or as codes beside their weights, and needs no dates.
  const isList =
    others.some((column) => holdsWords(column) && new Set(column.cells).size === column.cells.length) ||
    (columns.length === 2 && (namesAmounts(rest[0]) || rest[0].name === 'column2'));
  const dates =
    mayBeDates(first) && !isList
      ? first
      : [first, ...rest].find((column) => mayBeDates(column) && column.cells.every(spellsDate));
  return numeric.filter((column) => column !== dates);
}

/**
 * The decimal mark of a file whose numbers are all like `300,000` or `300.000`, if something else shows it.
 * Money has no third decimal, and no holding is thousands of percent.
 */
export function markOfAmounts({ rows, findings: { separator } }: Contents): DecimalMark | undefined {
  const cells = rows.flatMap((row) => row.cells);
  const marked = cells.filter((cell) => /\d[.,]\d/.test(cell) && spellsNumber(cell));
  const shown = findDecimalMark(marked);
  // A total may be all that shows the mark. Columns with different marks are left to settle their own.
  if (shown) return marked.every((cell) => numberReader(shown, separator)(cell) !== undefined) ? shown : undefined;
  const hasComma = marked.some((cell) => cell.includes(','));
  if (hasComma === marked.some((cell) => cell.includes('.'))) return undefined;
  const [asDecimals, asThousands] = hasComma ? (['comma', 'point'] as const) : (['point', 'comma'] as const);
  if (marked.some(hasCurrency)) return asThousands;
  if (marked.some((cell) => cell.includes('%'))) return asDecimals;
  const isMoney = cells.some((name) => namesMoney({ name }));
  if (cells.some((cell) => cell.includes('%') && !spellsNumber(cell))) return undefined;
  // Where the comma is the decimal mark, spreadsheets separate cells with semicolons.
  const groups = hasComma ? separator === ',' || isMoney : separator === ';' && isMoney;
  return groups ? asThousands : undefined;
}
