// A grid of ARCH models: every combination of its lists.
import { InputError } from '../../../errors.js';
import { checkOptionNames, oneOf, wholeNumber } from '../../../options.js';
import { checkGridSize, readList, without } from '../../grid-lists.js';
import type { PluginScope } from '../../design.js';
import { partsOf } from '../plugins/loaded.js';
import { findRegressorsFault, formatId, inStandardOrder } from './ids.js';
import { HIGHEST_ORDER } from './parts.js';

export interface Grid {
  /** Lagged returns beside a constant, `zero` for no mean, or the name of a plugin's. Default `[0]`. */
  readonly means?: readonly (number | string)[];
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
export function expandGrid(grid: Grid, scope: PluginScope): string[] {
  const parts = partsOf(scope);
  checkOptionNames(grid, FIELDS, 'field');
  const order = (least: number) => (name: string, value: unknown) => wholeNumber(name, value, least, HIGHEST_ORDER);
  const named = Object.keys(parts.means).filter((mean) => mean === 'zero' || parts.means[mean].plugin);
  const means = readList(grid, 'means', [0], (name, value) => {
    if (named.includes(value as string)) return value as string;
    const others = typeof value === 'string' ? 'unless "zero" or a mean that --plugin adds' : 'unless "zero"';
    return `ar${order(0)(`${name}, ${others},`, value)}`;
  });
  const families = readList(grid, 'families', undefined, (name, value) =>
    oneOf(name, value, Object.keys(parts.families)),
  );
  const [ps, qs] = [readList(grid, 'p', [1], order(0)), readList(grid, 'q', [1], order(1))];
  const distributions = readList(grid, 'errors', ['normal'], (name, value) =>
    oneOf(name, value, Object.keys(parts.distributions)),
  );
  const sets = readList(grid, 'regressors', [[]], readRegressors);
  const count = [means, families, ps, qs, distributions, sets].reduce((product, { length }) => product * length, 1);
  checkGridSize(count);

  const ids = new Set<string>();
  for (const mean of means) {
    for (const family of families) {
      for (const [p, q] of ps.flatMap((lags) => qs.map((shocks) => [lags, shocks]))) {
        for (const errors of distributions)
          for (const regressors of sets) ids.add(formatId({ mean, family, p, q, errors, regressors }));
      }
    }
  }
  return inStandardOrder(without([...ids], grid.exclude), parts);
}

/** The ids that a misspelt one is likeliest to be meant as. */
export function usualIds(scope: PluginScope): string[] {
  const { families, distributions } = partsOf(scope);
  return expandGrid(
    { means: ['zero', 0, 1], families: Object.keys(families), errors: Object.keys(distributions) },
    scope,
  );
}
