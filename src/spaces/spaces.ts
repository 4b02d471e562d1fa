// Model spaces: by name, as a grid, or as a JSON file that holds a grid.
import { readFileSync, statSync } from 'node:fs';
import { InputError } from '../errors.js';
import { nonEmptyList } from '../options.js';
import { expandGrid, MOST_MODELS, type Grid } from './arch/grid.js';
import { inStandardOrder, regressorsOf } from './arch/ids.js';

export type Space = string | Grid;

const DEFAULT_SPACE = 'arch85';
const CUSTOM = 'custom';

/** Degiannakis and Xekalaki's grid, which leaves out EGARCH with p = q = 2. */
const MEANS = [0, 1, 2, 3, 4];
const ARCH85: Grid = {
  means: MEANS,
  families: ['garch', 'tarch', 'egarch'],
  p: [0, 1, 2],
  q: [1, 2],
  exclude: MEANS.map((lags) => `ar${lags}-egarch-p2q2`),
};

const LARGEST_FILE_BYTES = 1e6;

function readSpaceFile(path: string): string[] {
  try {
    if (statSync(path).size > LARGEST_FILE_BYTES) throw new InputError('a space file is at most 1 MB');
    return expandGrid(JSON.parse(readFileSync(path, 'utf8').replace(/^\uFEFF/, '')) as Grid);
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (code === 'ENOENT')
      throw new InputError(`unknown space ${JSON.stringify(path)}: give ${DEFAULT_SPACE} or the path of a JSON file`);
    throw new InputError(
      `${path}: ${error instanceof SyntaxError ? `not valid JSON (${message.replace(/\s+/g, ' ')})` : message}`,
    );
  }
}

/** The ids of a space's models. */
export function listModels(space: Space = DEFAULT_SPACE): string[] {
  if (typeof space !== 'string') return expandGrid(space);
  return space === DEFAULT_SPACE ? expandGrid(ARCH85) : readSpaceFile(space);
}

/**
 * The models of a sweep, in an order that does not depend on how they were listed.
 * Unless a space is given, the ids may be those of any ARCH models.
 */
export function selectModels(space?: Space, ids?: readonly string[]): { space: string; models: string[] } {
  const members = listModels(space);
  const name = space === undefined || space === DEFAULT_SPACE ? DEFAULT_SPACE : CUSTOM;
  if (ids === undefined) return { space: name, models: members };
  const models = inStandardOrder([...new Set(nonEmptyList('models', ids))]);
  if (models.length > MOST_MODELS) throw new InputError(`a sweep takes at most ${MOST_MODELS} models`);
  const outsider = models.find((id) => !members.includes(id));
  if (outsider === undefined) return { space: name, models };
  if (space !== undefined) throw new InputError(`the space has no model ${outsider}`);
  return { space: CUSTOM, models };
}

/** The columns, beside the returns, that a sweep of these models needs in each series. */
export const neededColumns = ({ space, models }: { space?: Space; models?: readonly string[] }): string[] =>
  regressorsOf(selectModels(space, models).models);
