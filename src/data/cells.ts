// What the text of one cell means. Other spellings of numbers and dates belong here.

const DECIMAL = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;
const ISO_DATE = /^\d{4}-\d{2}-\d{2}$/;
const TIME_PART = /^[T ]\d{2}:\d{2}(?::\d{2}(?:\.\d+)?)? ?(?:Z|UTC|[+-]\d{2}(?::?\d{2})?)?$/;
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
  // Date rolls 30 February over into March, so the day must survive the round trip.
  return ISO_DATE.test(text) && new Date(text).getUTCDate() === Number(text.slice(8));
}

/** The day as written: a time and its offset are dropped, so that no time zone can shift it. */
export function parseDate(text: string): string | undefined {
  const day = text.slice(0, 10);
  return isIsoDate(day) && (text === day || TIME_PART.test(text.slice(10))) ? day : undefined;
}

/** Whether the text seems meant as a date, in a spelling that can be read or not. */
export function resemblesDate(text: string): boolean {
  return ANY_DATE.test(text);
}

/** Whether the text seems meant as a number, such as `$1,200`, in a spelling that can be read or not. */
export function resemblesNumber(text: string): boolean {
  return /^[^\p{L}\d]*\d/u.test(text);
}

/** Whether the text is one of the usual marks for no value. */
export const isMissing = (text: string): boolean => /^(|nan?|#?n\/a|null|none)$/i.test(text);

/** The user's text, made safe for a one-line message. */
export function quote(text: string): string {
  return JSON.stringify(text.length > LONGEST_QUOTATION ? `${text.slice(0, LONGEST_QUOTATION)}…` : text);
}
