// A number as people write it: with either decimal mark, grouped digits, currency and percent signs.
import { parseNumber } from './cells.js';
import type { DecimalMark } from './dialect.js';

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

export function parseWithMark(mark: DecimalMark, text: string): number | undefined {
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
  (parseWithMark('point', text) ?? parseWithMark('comma', text)) !== undefined;
