// Numbers as people write them: with either decimal mark, grouped digits, currency and percent signs.
import { parseNumber } from '../file/cells.js';
import type { DecimalMark } from '../file/dialect.js';

export type NumberReader = (text: string) => number | undefined;

const CURRENCY = String.raw`(?:[A-Z]{0,2}\p{Sc}|USD|EUR|GBP|JPY|CHF|CAD|AUD|CNY|INR|SEK|NOK|DKK|PLN|BRL|kr\.?|zł|Kč|Fr\.|円|元)`;
const DRESSED = new RegExp(
  String.raw`^'?([+-]?)\s?(?:${CURRENCY}\s?)?([+-]?)([\d.,](?:[\d.,'’\s]*[\d.,])?)([eE][+-]?\d+)?\s?(?:%|${CURRENCY})?(-?)$`,
  'u',
);
const LONGEST_NUMBER = 400;
const ANY_CURRENCY = new RegExp(CURRENCY, 'u');

export const hasCurrency = (text: string): boolean => ANY_CURRENCY.test(text);

/** The second form of grouping is India's: 12,34,567. */
const digitsPattern = (decimal: string, group: string): RegExp =>
  new RegExp(
    String.raw`^(\d*|[1-9]\d{0,2}(?:[${group}'’\s]\d{3})+|[1-9]\d?(?:[${group}]\d\d)+[${group}]\d{3})(?:[${decimal}](\d*))?$`,
  );
const DIGITS: Readonly<Record<DecimalMark, RegExp>> = {
  point: digitsPattern('.', ','),
  comma: digitsPattern(',', '.'),
};

function readWith(mark: DecimalMark, text: string): number | undefined {
  const plain = mark === 'point' ? parseNumber(text) : undefined;
  if (plain !== undefined || text.length > LONGEST_NUMBER) return plain;
  // Accountants put a negative amount in brackets.
  const parts = DRESSED.exec(text.replace(/[−–]/g, '-').replace(/^(\p{Sc}?)\s?\((.+)\)(%?)$/u, '-$1$2$3'));
  const digits = parts && DIGITS[mark].exec(parts[3]);
  if (!parts || !digits) return undefined;
  const sign = parts[1] + parts[2] + parts[5];
  return parseNumber(`${sign}${digits[1].replace(/\D/g, '')}.${digits[2] ?? ''}${parts[4] ?? ''}`);
}

export const spellsNumber = (text: string): boolean =>
  (readWith('point', text) ?? readWith('comma', text)) !== undefined;

/** The mark that most of the cells can only be read with, if any. A stray cell is then blamed, not followed. */
export function findDecimalMark(cells: Iterable<string>): DecimalMark | undefined {
  let lead = 0;
  for (const cell of cells) {
    if (!/[.,]/.test(cell)) continue;
    // The common case, settled without the patterns: a point with other than three digits behind it.
    if (/^-?\d+\.(\d\d?|\d{4,})$/.test(cell)) lead++;
    else lead += Number(readWith('point', cell) !== undefined) - Number(readWith('comma', cell) !== undefined);
    if (Math.abs(lead) >= 20) break;
  }
  return lead === 0 ? undefined : lead > 0 ? 'point' : 'comma';
}

/**
 * Without a known mark, a cell is read only if it has one meaning. `1.234` is taken as written,
 * except between semicolons, which are the sign of a locale that groups with points.
 */
export function numberReader(mark: DecimalMark | undefined, separator: string | undefined): NumberReader {
  if (mark === 'point') return (text) => parseNumber(text) ?? readWith(mark, text);
  if (mark) return (text) => readWith(mark, text);
  return (text) => {
    if (!text.includes(',') && (separator !== ';' || !text.includes('.'))) return readWith('point', text);
    const [point, comma] = [readWith('point', text), readWith('comma', text)];
    return point !== undefined && comma !== undefined && point !== comma ? undefined : (point ?? comma);
  };
}

/** Also takes `65.59K`, as volumes are written. */
export const withMultiples =
  (read: NumberReader): NumberReader =>
  (text) => {
    const power = text === '' ? 0 : 'KMB'.indexOf(text[text.length - 1]) + 1;
    const value = read(power > 0 ? text.slice(0, -1).trim() : text);
    return value === undefined || power === 0 ? value : Math.round(value * 1000 ** power);
  };

/** Why a cell could not be read. */
export const numberProblem = (text: string): string =>
  spellsNumber(text)
    ? 'leaves the decimal mark in doubt; say which with --decimal point or --decimal comma'
    : 'is not a finite decimal number such as 1234.5';
