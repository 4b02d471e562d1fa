// A grid of ARCH models: every combination of its lists.
import { InputError } from '../../../errors.js';
import { checkOptionNames, oneOf, wholeNumber } from '../../../options.js';
import { checkGridSize, readList, without } from '../../grid-lists.js';
import { findRegressorsFault, formatId, HIGHEST_ORDER, inStandardOrder } from './ids.js';
import { ERRORS, FAMILIES } from './parts.js';

export interface Grid {
  /** Lagged returns beside a constant, or `zero` for no mean. Default `[0]`. */
  readonly means?: readonly (number | 'zero')[];
  readonly families: readonly string[];
  /** Lagged variances and lagged shocks. Each defaults to `[1]`. */
  readonly p?: readonly number[];
  readonly q?: readonly number[];
  /** Default `['normal']`. */
  readonly errors?: readonly string[];
  /** Sets of columns for the variance equation. Default `[[]]`: one set, which is empty. */
  readonly regressors?: readonly (readonly string[])[];
  /** Ids to leave out. */
  readonly exclude?: readonly string[];
}

const FIELDS: readonly (keyof Grid)[] = ['means', 'families', 'p', 'q', 'errors', 'regressors', 'exclude'];

function readRegressors(name: string, value: unknown): string[] {
  const fault = Array.isArray(value)
    ? findRegressorsFault(value)
    : 'each entry is a list of columns, such as ["vix"] or []';
  if (fault) throw new InputError(`${name}: ${fault}`);
  return value as string[];
}

/** The ids of a grid's models. Each error names the field at fault. */
export function expandGrid(grid: Grid): string[] {
  checkOptionNames(grid, FIELDS, 'field');
  const order = (least: number) => (name: string, value: unknown) => wholeNumber(name, value, least, HIGHEST_ORDER);
  const means = readList(grid, 'means', [0], (name, value) =>
    value === 'zero' ? null : order(0)(`${name}, unless "zero",`, value),
  );
  const families = readList(grid, 'families', undefined, (name, value) => oneOf(name, value, Object.keys(FAMILIES)));
  const [ps, qs] = [readList(grid, 'p', [1], order(0)), readList(grid, 'q', [1], order(1))];
  const distributions = readList(grid, 'errors', ['normal'], (name, value) => oneOf(name, value, Object.keys(ERRORS)));
  const sets = readList(grid, 'regressors', [[]], readRegressors);
  const count = [means, families, ps, qs, distributions, sets].reduce((product, { length }) => product * length, 1);
  checkGridSize(count);

  const ids = new Set<string>();
  for (const meanLags of means) {
    for (const family of families) {
      for (const [p, q] of ps.flatMap((lags) => qs.map((shocks) => [lags, shocks]))) {
        for (const errors of distributions)
          for (const regressors of sets) ids.add(formatId({ meanLags, family, p, q, errors, regressors }));
      }
    }
  }
  return inStandardOrder(without([...ids], grid.exclude));
}
