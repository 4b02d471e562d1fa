// The ids of ARCH models, such as `ar1-garch-p1q1`, `zero-gjr-p1q2-t` and `ar0-egarch-p1q1+vix`.
import { InputError } from '../../../errors.js';
import { ERRORS, FAMILIES } from './parts.js';

export const HIGHEST_ORDER = 5;
const MOST_REGRESSORS = 12;

export interface ArchSpecification {
  /** Lagged returns in the mean, or null for a mean of zero. */
  readonly meanLags: number | null;
  readonly family: string;
  readonly p: number;
  readonly q: number;
  readonly errors: string;
  /** The columns that enter the variance. */
  readonly regressors: readonly string[];
}

export const formatMean = (meanLags: number | null): string => (meanLags === null ? 'zero' : `ar${meanLags}`);

export const formatId = ({ meanLags, family, p, q, errors, regressors }: ArchSpecification): string =>
  [`${formatMean(meanLags)}-${family}-p${p}q${q}${errors === 'normal' ? '' : `-${errors}`}`, ...regressors].join('+');

export function findRegressorsFault(names: readonly unknown[]): string | undefined {
  if (names.length > MOST_REGRESSORS) return `a model takes at most ${MOST_REGRESSORS} regressors`;
  if (names.some((name) => typeof name !== 'string' || !/^[^+,\p{Cc}]+$/u.test(name) || name !== name.trim())) {
    return "a regressor is a column's header, with no plus sign or comma in it";
  }
  return new Set(names).size < names.length ? 'a regressor is named twice' : undefined;
}

export function parseId(id: string): ArchSpecification {
  const refuse = (why: string): never => {
    throw new InputError(`unknown model ${JSON.stringify(id)}: ${why}`);
  };
  const [stem, ...regressors] = typeof id === 'string' ? id.split('+') : [''];
  const [, lags, family, p, q, errors = 'normal'] =
    /^(?:zero|ar(\d+))-([a-z]+)-p(\d+)q(\d+)(?:-([a-z]+))?$/.exec(stem) ?? refuse('an id looks like ar1-garch-p1q1');
  const meanLags = lags === undefined ? null : Number(lags);
  const specification = { meanLags, family, p: Number(p), q: Number(q), errors, regressors };
  if (!Object.hasOwn(FAMILIES, family)) refuse(`the families are ${Object.keys(FAMILIES).join(', ')}`);
  if (!Object.hasOwn(ERRORS, errors)) refuse(`the distributions are ${Object.keys(ERRORS).join(', ')}`);
  if (specification.q < 1 || Math.max(meanLags ?? 0, specification.p, specification.q) > HIGHEST_ORDER) {
    refuse(`ar and p run from 0 to ${HIGHEST_ORDER}, and q from 1 to ${HIGHEST_ORDER}`);
  }
  const fault = findRegressorsFault(regressors);
  if (fault) refuse(fault);
  if (formatId(specification) !== id) refuse(`write it as ${formatId(specification)}`);
  return specification;
}

/** By mean, family, orders, distribution and regressors. */
export function inStandardOrder(ids: readonly string[]): string[] {
  const [families, distributions] = [Object.keys(FAMILIES), Object.keys(ERRORS)];
  const keys = ids.map((id) => {
    const { meanLags, family, p, q, errors, regressors } = parseId(id);
    return {
      id,
      ranks: [meanLags ?? -1, families.indexOf(family), p, q, distributions.indexOf(errors), regressors.length],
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
  [...new Set(ids.flatMap((id) => parseId(id).regressors))].sort();
