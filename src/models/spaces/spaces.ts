// Model spaces: by name, as a grid, or as a JSON file that holds a grid.
import { readFileSync, statSync } from 'node:fs';
import { InputError } from '../../errors.js';
import { nonEmptyList } from '../../options.js';
import { suggestion } from '../../suggest.js';
import { ERRORS, FAMILIES } from '../returns/arch/parts.js';
import { findRegressorsFault } from '../returns/arch/ids.js';
import { expandGrid, type Grid } from '../returns/arch/grid.js';
import { inStandardOrder, traitsOf } from '../catalog.js';
import { REGRESSIONS } from '../har/regressions.js';
import { MOST_MODELS } from '../grid-lists.js';
import { allSubsets, STANDARD_REGRESSORS } from '../mem/subsets.js';
import { expandPortfolioGrid, multi63, type PortfolioGrid } from '../portfolio/grid.js';
import { MEASURES } from '../realized.js';
import { SPECIALS } from '../returns/models.js';

export type Space = string | Grid | PortfolioGrid;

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

const NAMED = new Map<string, (regressors?: readonly string[]) => string[]>([
  [DEFAULT_SPACE, () => expandGrid(ARCH85)],
  ['mem32', (regressors = STANDARD_REGRESSORS) => allSubsets(regressors)],
  ['multi63', multi63],
  ['hf16', () => inStandardOrder([...REGRESSIONS.keys(), ...SPECIALS.keys(), 'ar0-garch-p1q1-t'])],
]);

const expand = (grid: Grid | PortfolioGrid): string[] =>
  typeof grid === 'object' && grid !== null && 'kinds' in grid ? expandPortfolioGrid(grid) : expandGrid(grid);

const LARGEST_FILE_BYTES = 1e6;

function readSpaceFile(path: string): string[] {
  try {
    if (statSync(path).size > LARGEST_FILE_BYTES) throw new InputError('a space file is at most 1 MB');
    return expand(JSON.parse(readFileSync(path, 'utf8').replace(/^\uFEFF/, '')) as Grid);
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (code === 'ENOENT')
      throw new InputError(
        `unknown space ${JSON.stringify(path)}: give ${[...NAMED.keys()].join(', ')} or the path of a JSON file`,
      );
    throw new InputError(
      `${path}: ${error instanceof SyntaxError ? `not valid JSON (${message.replace(/\s+/g, ' ')})` : message}`,
    );
  }
}

/** The ids of a space's models. @param regressors for mem32, in place of the paper's five */
export function listModels(space: Space = DEFAULT_SPACE, regressors?: readonly string[]): string[] {
  if (regressors !== undefined) {
    if (space !== 'mem32')
      throw new InputError('regressors are an option of the space mem32. An ARCH model takes them in its id or grid');
    const fault = findRegressorsFault(nonEmptyList('regressors', regressors));
    if (fault) throw new InputError(fault);
  }
  if (typeof space !== 'string') return expand(space);
  return NAMED.get(space)?.(regressors) ?? readSpaceFile(space);
}

export interface ModelChoice {
  /** A name, a grid, or the path of a JSON file that holds a grid. Default `arch85`. */
  readonly space?: Space;
  /** Only these models. Unless a space is given, they may be any. */
  readonly models?: readonly string[];
  /** For `mem32`: the regressors whose subsets are swept. Each is one of the paper's five, or a column. */
  readonly regressors?: readonly string[];
}

function checkId(id: string): void {
  try {
    traitsOf(id);
  } catch (error) {
    if (!(error instanceof InputError) || error.message.includes('write it as')) throw error;
    const usual = expandGrid({ means: ['zero', 0, 1], families: Object.keys(FAMILIES), errors: Object.keys(ERRORS) });
    throw new InputError(error.message + suggestion(id, [...[...NAMED.values()].flatMap((list) => list()), ...usual]));
  }
}

/** The chosen models, in an order that does not depend on how they were listed. */
export function selectModels({ space, models: ids, regressors }: ModelChoice): { space: string; models: string[] } {
  const members = listModels(space, regressors);
  const name = space === undefined ? DEFAULT_SPACE : typeof space === 'string' && NAMED.has(space) ? space : CUSTOM;
  if (ids === undefined) return { space: name, models: members };
  nonEmptyList('models', ids).forEach(checkId);
  const models = inStandardOrder([...new Set(ids)]);
  if (models.length > MOST_MODELS) throw new InputError(`a sweep takes at most ${MOST_MODELS} models`);
  const known = new Set(members);
  const outsider = models.find((id) => !known.has(id));
  if (outsider === undefined) return { space: name, models };
  if (space !== undefined) throw new InputError(`the space has no model ${outsider}${suggestion(outsider, members)}`);
  return { space: CUSTOM, models };
}

/** What `readSeries` must be told, to give the columns that these models use. With `assets`, use `readAssets`. */
export function neededColumns(choice: ModelChoice): { extra: string[]; realized: boolean; assets?: true } {
  const traits = selectModels(choice).models.map(traitsOf);
  if (traits.some(({ target }) => target === 'assets')) return { extra: [], realized: false, assets: true };
  const named = traits.flatMap(({ target, needs }) =>
    needs.filter((name) => target === 'returns' || !MEASURES.includes(name)),
  );
  const wide =
    choice.regressors?.filter((name) => !STANDARD_REGRESSORS.includes(name) && !MEASURES.includes(name)) ?? [];
  return { extra: [...new Set([...named, ...wide])], realized: traits.some(({ target }) => target !== 'returns') };
}
