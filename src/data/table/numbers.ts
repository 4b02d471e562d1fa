// How to read a column of numbers: which decimal mark it has, and what to do where that is in doubt.
import { raise } from '../../statistics/raise.js';
import { parseNumber } from '../file/cells.js';
import type { DecimalMark } from '../file/dialect.js';
import { parseWithMark, spellsNumber } from '../file/number-spellings.js';

export type NumberReader = (text: string) => number | undefined;

/** The mark that most of the cells can only be read with, if any. A stray cell is then blamed, not followed. */
export function findDecimalMark(cells: Iterable<string>): DecimalMark | undefined {
  let lead = 0;
  for (const cell of cells) {
    if (!/[.,]/.test(cell)) continue;
    // The common case, settled without the patterns: a point with other than three digits behind it.
    if (/^-?\d+\.(\d\d?|\d{4,})$/.test(cell)) lead++;
    else
      lead += Number(parseWithMark('point', cell) !== undefined) - Number(parseWithMark('comma', cell) !== undefined);
    if (Math.abs(lead) >= 20) break;
  }
  return lead === 0 ? undefined : lead > 0 ? 'point' : 'comma';
}

/**
 * Without a known mark, a cell is read only if it has one meaning. `1.234` is taken as written,
 * except between semicolons, which are the sign of a locale that groups with points.
 */
export function numberReader(mark: DecimalMark | undefined, separator: string | undefined): NumberReader {
  if (mark === 'point') return (text) => parseNumber(text) ?? parseWithMark(mark, text);
  if (mark) return (text) => parseWithMark(mark, text);
  return (text) => {
    if (!text.includes(',') && (separator !== ';' || !text.includes('.'))) return parseWithMark('point', text);
    const [point, comma] = [parseWithMark('point', text), parseWithMark('comma', text)];
    return point !== undefined && comma !== undefined && point !== comma ? undefined : (point ?? comma);
  };
}

/** Also takes `65.59K`, as volumes are written. */
export const withMultiples =
  (read: NumberReader): NumberReader =>
  (text) => {
    const power = text === '' ? 0 : 'KMB'.indexOf(text[text.length - 1]) + 1;
    const value = read(power > 0 ? text.slice(0, -1).trim() : text);
    return value === undefined || power === 0 ? value : Math.round(value * raise(1000, power));
  };

/** Why a cell could not be read. */
export const numberProblem = (text: string): string =>
  spellsNumber(text)
    ? 'leaves the decimal mark in doubt; say which with --decimal point or --decimal comma'
    : 'is not a finite decimal number such as 1234.5';
