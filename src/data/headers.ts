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

export function roleOf(header: string): Role | undefined {
  const words = header
    .toLowerCase()
    .replace(/[^\p{L}\d]+/gu, ' ')
    .trim();
  return ROLES.find(([, pattern]) => pattern.test(words))?.[0];
}
