// The named model spaces.
import { InputError } from '../errors.js';
import { nonEmptyList } from '../options.js';
import { formatId, inStandardOrder } from './arch.js';

/** Degiannakis and Xekalaki's grid, which leaves out EGARCH with p = q = 2. */
function arch85(): string[] {
  const ids: string[] = [];
  for (const meanLags of [0, 1, 2, 3, 4]) {
    for (const family of ['garch', 'tarch', 'egarch']) {
      for (const p of [0, 1, 2]) {
        for (const q of [1, 2]) {
          if (family !== 'egarch' || p + q < 4) ids.push(formatId({ meanLags, family, p, q, errors: 'normal' }));
        }
      }
    }
  }
  return ids;
}

const DEFAULT_SPACE = 'arch85';

/** The ids of a space's models. */
export function listModels(space: string = DEFAULT_SPACE): string[] {
  if (space !== DEFAULT_SPACE) throw new InputError(`unknown space ${JSON.stringify(space)}: the only one is arch85`);
  return arch85();
}

/**
 * The models of a sweep, in an order that does not depend on how they were listed.
 * Unless a space is named, the ids may be those of any ARCH models.
 */
export function selectModels(space?: string, ids?: readonly string[]): { space: string; models: string[] } {
  const members = listModels(space);
  if (ids === undefined) return { space: space ?? DEFAULT_SPACE, models: members };
  const models = inStandardOrder([...new Set(nonEmptyList('models', ids))]);
  const outsider = models.find((id) => !members.includes(id));
  if (outsider === undefined) return { space: space ?? DEFAULT_SPACE, models };
  if (space !== undefined) throw new InputError(`the space ${space} has no model ${outsider}`);
  return { space: 'custom', models };
}
