// The ids of ARCH models, such as `ar1-garch-p1q1`, `zero-gjr-p1q2-t` and `ar0-egarch-p1q1+vix`.
import { InputError } from '../../../errors.js';
import { BUILT_IN, HIGHEST_ORDER, type Parts } from './parts.js';

const MOST_REGRESSORS = 12;

export interface ArchSpecification {
  /** `zero`, `ar0` to `ar5`, or a plugin's. */
  readonly mean: string;
  readonly family: string;
  readonly p: number;
  readonly q: number;
  readonly errors: string;
  /** The columns that enter the variance. */
  readonly regressors: readonly string[];
}

export const formatId = ({ mean, family, p, q, errors, regressors }: ArchSpecification): string =>
  [`${mean}-${family}-p${p}q${q}${errors === 'normal' ? '' : `-${errors}`}`, ...regressors].join('+');

export function findRegressorsFault(names: readonly unknown[]): string | undefined {
  if (names.length > MOST_REGRESSORS) return `a model takes at most ${MOST_REGRESSORS} regressors`;
  if (names.some((name) => typeof name !== 'string' || !/^[^+,\p{Cc}]+$/u.test(name) || name !== name.trim())) {
    return "a regressor is a column's header, with no plus sign or comma in it";
  }
  return new Set(names).size < names.length ? 'a regressor is named twice' : undefined;
}

function refuse(id: string, why: string): never {
  throw new InputError(`unknown model ${JSON.stringify(id)}: ${why}`);
}

/** Reads an id without asking whether its parts exist. */
export function splitId(id: string): ArchSpecification {
  const [stem, ...regressors] = typeof id === 'string' ? id.split('+') : [''];
  const [, mean, family, p, q, errors = 'normal'] =
    /^([a-z][a-z\d]*)-([a-z][a-z\d]*)-p(\d+)q(\d+)(?:-([a-z][a-z\d]*))?$/.exec(stem) ??
    refuse(id, 'an id looks like ar1-garch-p1q1');
  return { mean: mean.replace(/^ar0+(?=\d)/, 'ar'), family, p: Number(p), q: Number(q), errors, regressors };
}

export function parseId(id: string, { means, families, distributions }: Parts = BUILT_IN): ArchSpecification {
  const specification = splitId(id);
  const { mean, family, p, q, errors, regressors } = specification;
  const expect = (name: string, known: object, plural: string): void => {
    if (!Object.hasOwn(known, name))
      refuse(id, `the ${plural} are ${Object.keys(known).join(', ')}, and any that --plugin adds`);
  };
  expect(family, families, 'families');
  expect(errors, distributions, 'distributions');
  if (q < 1 || Math.max(Number(/^ar(\d+)$/.exec(mean)?.[1] ?? 0), p, q) > HIGHEST_ORDER)
    refuse(id, `ar and p run from 0 to ${HIGHEST_ORDER}, and q from 1 to ${HIGHEST_ORDER}`);
  expect(mean, means, 'means');
  const fault = findRegressorsFault(regressors);
  if (fault) refuse(id, fault);
  if (formatId(specification) !== id) refuse(id, `write it as ${formatId(specification)}`);
  return specification;
}

/** By mean, family, orders, distribution and regressors. */
export function inStandardOrder(ids: readonly string[], parts: Parts = BUILT_IN): string[] {
  const [means, families, distributions] = [parts.means, parts.families, parts.distributions].map(Object.keys);
  const keys = ids.map((id) => {
    const { mean, family, p, q, errors, regressors } = parseId(id, parts);
    return {
      id,
      ranks: [means.indexOf(mean), families.indexOf(family), p, q, distributions.indexOf(errors), regressors.length],
    };
  });
  keys.sort(
    (left, right) =>
      left.ranks.reduce((order, rank, at) => order || rank - right.ranks[at], 0) || (left.id < right.id ? -1 : 1),
  );
  return keys.map(({ id }) => id);
}

/** The columns that these models use beside the returns, in the order that the data holds them. */
export const regressorsOf = (ids: readonly string[]): string[] =>
  [...new Set(ids.flatMap((id) => splitId(id).regressors))].sort();

/** For each id, the one among them that differs from it only in having the most lags in an autoregressive mean. */
export function withLongestMeans(ids: readonly string[]): string[] {
  const restOf = (id: string): string => id.replace(/^ar\d-/, 'ar-');
  // An order has one digit, so the last in sorted order has the highest.
  const longest = new Map(ids.toSorted().map((id) => [restOf(id), id]));
  return ids.map((id) => longest.get(restOf(id)) ?? id);
}
