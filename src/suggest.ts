import { closest, distance } from 'fastest-levenshtein';

/** The end of an error message: the known name that a mistyped one is near, if there is one. */
export function suggestion(given: unknown, known: readonly string[]): string {
  if (typeof given !== 'string' || given.length > 200 || known.length === 0) return '';
  const [wanted, lowered] = [given.toLowerCase(), known.map((name) => name.toLowerCase())];
  const nearest = closest(wanted, lowered);
  return distance(wanted, nearest) <= Math.min(3, wanted.length / 2)
    ? `. Did you mean ${JSON.stringify(known[lowered.indexOf(nearest)])}?`
    : '';
}
