// What a column's header says about its contents.

export type Role = 'date' | 'adjusted close' | 'close' | 'other price' | 'return';

/** Matched in order against the header's words, in lower case and joined by single spaces. */
const ROLES: readonly (readonly [Role, RegExp])[] = [
  ['date', /^(dates?|day|time|date ?time|time ?stamp)$/],
  ['adjusted close', /^(adj(usted)? ?(close|price)|(close|price) ?adj(usted)?)$/],
  ['close', /^(close|prices?|close last|clos(e|ing) ?price)$/],
  ['return', /\b(log)?ret(urn)?s?\b/],
  ['other price', /\b(open|high|low)$|\b(close|price)\b/],
];

export type Field = 'open' | 'high' | 'low' | 'close' | 'price' | 'volume' | 'trades' | 'symbol';

/** The parts of a bar, be it of a day or of a minute. */
const FIELDS: Readonly<Record<Field, RegExp>> = {
  open: /^open(ing)?( ?price)?$/,
  high: /^high( ?price)?$/,
  low: /^low( ?price)?$/,
  close: /^(close|close last|clos(e|ing) ?price)$/,
  price: /^(prices?|last|(last|trade) ?price)$/,
  volume: /^(volume|size|quantity|qty)$/,
  trades: /^((n|num|number of) ?)?trades$|^((trade|bar) ?count|transactions)$/,
  symbol: /^(symbol|ticker|sym)$/,
};

/** Realized measures, also with a suffix as in `rv5` or `rv_neg`. */
const MEASURE = /^(rv|bv|bpv|tq|tbv|rq|rk)\d*( .*)?$|^(z|ctz)$/;

export const wordsOf = (header: string): string =>
  header
    .toLowerCase()
    .replace(/[^\p{L}\d]+/gu, ' ')
    .trim();

export function roleOf(header: string): Role | undefined {
  const words = wordsOf(header);
  return ROLES.find(([, pattern]) => pattern.test(words))?.[0];
}

export const namesField = (header: string, field: Field): boolean => FIELDS[field].test(wordsOf(header));

export const namesMeasure = (header: string): boolean => MEASURE.test(wordsOf(header));
