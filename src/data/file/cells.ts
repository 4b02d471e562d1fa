// The plain spellings of numbers, dates and gaps, and how a cell is shown in a message.

const DECIMAL = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;
const ISO_DATE = /^\d{4}-\d{2}-\d{2}$/;
const MONTH = '(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*';
const ANY_DATE = new RegExp(
  [
    String.raw`^\d{1,4}([-/. ])\d{1,2}\1\d`,
    String.raw`^\d{4}[-/ ]?[-/mqw]\d`,
    String.raw`^\d{1,2}/\d`,
    String.raw`\d[-/., ]*${MONTH}`,
    String.raw`\b${MONTH}[-/., ]*\d`,
  ].join('|'),
  'i',
);
const LONGEST_QUOTATION = 60;

/** A finite decimal number. `Number` alone would also take empty text, hexadecimal and `Infinity`. */
export function parseNumber(text: string): number | undefined {
  const value = DECIMAL.test(text) ? Number(text) : NaN;
  return Number.isFinite(value) ? value : undefined;
}

/** Whether the text is `YYYY-MM-DD` and that day exists. */
export function isIsoDate(text: string): boolean {
  if (!ISO_DATE.test(text)) return false;
  // Date is slow, so it judges only the ends of months. It rolls 30 February over into March.
  const day = Number(text.slice(8));
  return day <= 28
    ? day >= 1 && text.slice(5, 7) <= '12' && text.slice(5, 7) >= '01'
    : new Date(text).getUTCDate() === day;
}

/** Whether the text seems meant as a date, in a spelling that can be read or not. */
export function resemblesDate(text: string): boolean {
  return text.length <= LONGEST_QUOTATION && ANY_DATE.test(text);
}

/** Whether the text seems meant as a number, such as `$1,200`, in a spelling that can be read or not. */
export function resemblesNumber(text: string): boolean {
  return /^[^\p{L}\d]*\d/u.test(text);
}

/** Whether the text is one of the usual marks for no value. */
export const isMissing = (text: string): boolean =>
  /^(|\.{1,2}|-{1,2}|[–—]|nan?|#?n\/a( n\/a)?|#nv|n\.a\.|nd|<na>|\\n|null|none)$/i.test(text);

/** The user's text, made safe for a one-line message. */
export function quote(text: string): string {
  return JSON.stringify(text.length > LONGEST_QUOTATION ? `${text.slice(0, LONGEST_QUOTATION)}…` : text);
}

const MOST_LISTED = 40;

export function quoteAll(texts: readonly string[]): string {
  const more = texts.length > MOST_LISTED ? ` and ${texts.length - MOST_LISTED} more` : '';
  return texts.slice(0, MOST_LISTED).map(quote).join(', ') + more;
}

/** Whether the cells count up by one, from 0 or from 1. */
export const areRowNumbers = (cells: readonly string[]): boolean =>
  [0, 1].some((first) => cells.every((cell, row) => cell === String(first + row)));
