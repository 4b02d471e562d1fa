// Whether new data is of the series that it is to extend. A header such as `close` could be any ticker's.
import { labelOf, type Series } from '../data/series.js';
import { roleOf } from '../data/table/headers.js';
import { sum } from '../statistics/sums.js';
import { stemOf } from '../stem.js';
import { aliasOf } from '../store/alias.js';
import type { Manifest } from '../store/manifest.js';
import { typicalSize, type Extension } from './extend.js';

/** Two tickers are two series. */
export const mayBeSame = (left: string, right: string): boolean =>
  left.toLowerCase() === right.toLowerCase() || Boolean(roleOf(left)) || Boolean(roleOf(right));

/** The names of the file that a run was swept from and of the one that updates it, where they are known. */
export interface FileNames {
  readonly swept: string | undefined;
  readonly given: string | undefined;
}

/** Without its endings and any date, by which one ticker's nightly files differ. */
const wordsIn = (file: string): string[] =>
  file
    .toLowerCase()
    .replace(/(\.(csv|tsv|txt|xlsx|parquet|json|gz|zip))+$|(19|20)\d\d[-_.]?[01]\d[-_.]?[0-3]\d/g, ' ')
    .match(/[\p{L}\d]+/gu) ?? [];

function isNamedAlike(stored: string, given: string, files: FileNames): boolean {
  if (stored === given && !roleOf(given)) return true;
  if (files.given === undefined) return stored.toLowerCase() === given.toLowerCase();
  const words = ` ${wordsIn(files.given).join(' ')} `;
  const names = [files.swept ?? [], roleOf(stored) ? [] : stored].flat();
  return names.some((name) => words.includes(` ${wordsIn(name).join(' ')} `));
}

/** Gives the inputs the names that the run knows them by, where a file's name stands for a column such as `close`. */
export function nameByFile(
  inputs: readonly Series[],
  manifest: Manifest,
  file: string | undefined,
  add: boolean,
): readonly Series[] {
  const [stored, alias] = [manifest.series.map(({ name }) => name), aliasOf(manifest)];
  const [{ name }] = inputs;
  const stem =
    inputs.length === 1 && typeof name === 'string' && roleOf(name) && file !== undefined ? stemOf(file) : undefined;
  const isOwn = stored.includes(name) && isNamedAlike(name, name, { swept: manifest.source?.file, given: file });
  const isByFile = stem !== undefined && !isOwn && (add || (stored.length > 1 && stored.includes(stem)));
  const named = isByFile ? [{ ...inputs[0], name: stem }] : inputs;
  return named.map((input) => (alias !== undefined && input.name === alias ? { ...input, name: stored[0] } : input));
}

/** Two prices this close, in percent, differ only by rounding. */
const SAME_PRICE = 0.01;
/** A move of so many typical ones comes once in some years, and two tickers' prices are seldom nearer. */
const RARE_SIZE = 8;
/** Fewer days than this could all have been corrected. */
const LEAST_DAYS_TO_TELL = 3;

const ADVICE = 'Give the last two stored days with the new ones, and a wrong file will be refused';

/** A revision corrects some days. Another series differs on most. */
export const describeMismatch = ({ shared, differing }: Extension): string | undefined =>
  differing >= LEAST_DAYS_TO_TELL && differing > shared / 2
    ? `The new data differs on ${differing} of the ${shared} days that both have, so it may be another series`
    : undefined;

/** Why the new days may be another series', where no stored return shows that they are not. */
export function findDoubt(stored: Series, given: Series, extension: Extension, files: FileNames): string | undefined {
  const [subject, { returns, lastPrice }] = [JSON.stringify(stored.name), extension.series];
  const added = Array.from(
    { length: returns.length - stored.returns.length },
    (_, at) => returns[stored.returns.length + at],
  );
  if (extension.shared > 0 || added.length === 0) return undefined;
  const lastDay = labelOf(stored, stored.returns.length - 1);
  const rescaling = 100 * Math.log((lastPrice ?? NaN) / (stored.lastPrice ?? NaN)) - sum(added);
  if (Math.abs(rescaling) > SAME_PRICE)
    return `the new data's price of ${subject} on ${lastDay} is ${Math.exp(rescaling / 100).toPrecision(4)} times the stored one. That is taken for a dividend or a split, but may be another series. ${ADVICE}`;
  const size = Math.abs(added[0]) / typicalSize(stored.returns);
  if (stored.lastPrice !== undefined && size > RARE_SIZE && size < Infinity)
    return `the first new return of ${subject} is ${size.toFixed(0)} times its typical size, so the new data may be another series. ${ADVICE}`;
  if (isNamedAlike(stored.name, given.name, files)) return undefined;
  const [now, then] = [files.given ? ` of ${files.given}` : '', files.swept ? ` of ${files.swept}` : ''];
  return `the column ${JSON.stringify(given.name)}${now} is taken to continue ${subject}${then}, but nothing shows that it is the same series. ${ADVICE}`;
}
