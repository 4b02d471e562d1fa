// The models that a caller chooses: a space by name, a grid, a JSON file that holds a grid, or ids.
import { readFileSync, statSync } from 'node:fs';
import { InputError } from '../../errors.js';
import { checkOptionNames, nonEmptyList } from '../../options.js';
import { suggestion } from '../../suggest.js';
import { inStandardOrder, kindOf, traitsOf } from '../catalog.js';
import type { PluginScope } from '../design.js';
import { MOST_MODELS } from '../grid-lists.js';
import { loadPlugins, type PluginOptions } from '../plugins.js';
import { expandPortfolioGrid, type PortfolioGrid } from '../portfolio/grid.js';
import type { Selection } from '../preparation.js';
import { expandGrid, usualIds, type Grid } from '../returns/arch/grid.js';
import { findRegressorsFault } from '../returns/arch/ids.js';
import { returnsKind } from '../returns/kind.js';
import { checkPluginsUsed } from '../returns/models.js';
import { DEFAULT_SPACE, NAMED_SPACES } from './named.js';

export type Space = string | Grid | PortfolioGrid;

const CUSTOM = 'custom';

const expand = (grid: Grid | PortfolioGrid, scope: PluginScope): string[] =>
  typeof grid === 'object' && grid !== null && 'kinds' in grid ? expandPortfolioGrid(grid) : expandGrid(grid, scope);

const LARGEST_FILE_BYTES = 1e6;

function readSpaceFile(path: string, scope: PluginScope): string[] {
  try {
    if (statSync(path).size > LARGEST_FILE_BYTES) throw new InputError('a space file is at most 1 MB');
    return expand(JSON.parse(readFileSync(path, 'utf8').replace(/^\uFEFF/, '')) as Grid, scope);
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (code === 'ENOENT')
      throw new InputError(
        `unknown space ${JSON.stringify(path)}: give ${[...NAMED_SPACES.keys()].join(', ')} or the path of a JSON file`,
      );
    throw new InputError(
      `${path}: ${error instanceof SyntaxError ? `not valid JSON (${message.replace(/\s+/g, ' ')})` : message}`,
    );
  }
}

function membersOf({ space = DEFAULT_SPACE, regressors }: ModelChoice, scope: PluginScope): string[] {
  if (regressors !== undefined) {
    if (space !== 'mem32')
      throw new InputError('regressors are an option of the space mem32. An ARCH model takes them in its id or grid');
    const fault = findRegressorsFault(nonEmptyList('regressors', regressors));
    if (fault) throw new InputError(fault);
  }
  if (typeof space !== 'string') return expand(space, scope);
  return NAMED_SPACES.get(space)?.(regressors) ?? readSpaceFile(space, scope);
}

/** The ids of a space's models. @param regressors for mem32, in place of the paper's five */
export function listModels(space?: Space, regressors?: readonly string[], options: PluginOptions = {}): string[] {
  checkOptionNames(options, ['plugins']);
  return [...selectModels({ space, regressors, ...options }).models];
}

export interface ModelChoice extends PluginOptions {
  /** A name, a grid, or the path of a JSON file that holds a grid. Default `arch85`. */
  readonly space?: Space;
  /** Only these models. Unless a space is given, they may be any. */
  readonly models?: readonly string[];
  /** For `mem32`: the regressors whose subsets are swept. Each is one of the paper's five, or a column. */
  readonly regressors?: readonly string[];
}

function checkId(id: string, scope: PluginScope): void {
  try {
    traitsOf(id, scope);
  } catch (error) {
    if (!(error instanceof InputError) || /write it as|^the plugin/.test(error.message)) throw error;
    const known = [...[...NAMED_SPACES.values()].flatMap((list) => list()), ...usualIds(scope)];
    throw new InputError(error.message + suggestion(id, known));
  }
}

function choose(choice: ModelChoice, scope: PluginScope): Selection {
  const { space, models: ids, regressors } = choice;
  const members = membersOf(choice, scope);
  const name =
    space === undefined ? DEFAULT_SPACE : typeof space === 'string' && NAMED_SPACES.has(space) ? space : CUSTOM;
  if (ids === undefined)
    return { space: name, models: members, isLenient: name !== CUSTOM && regressors === undefined };
  nonEmptyList('models', ids).forEach((id) => checkId(id, scope));
  const models = inStandardOrder({ ...scope, models: [...new Set(ids)] });
  if (models.length > MOST_MODELS) throw new InputError(`a sweep takes at most ${MOST_MODELS} models`);
  const known = new Set(members);
  const outsider = models.find((id) => !known.has(id));
  if (outsider !== undefined && space !== undefined)
    throw new InputError(`the space has no model ${outsider}${suggestion(outsider, members)}`);
  return { space: outsider === undefined ? name : CUSTOM, models, isLenient: false };
}

/** The chosen models, in an order that does not depend on how they were listed. It loads the plugins that are named. */
export function selectModels(choice: ModelChoice): Selection {
  const scope = loadPlugins(choice);
  const selection = { ...choose(choice, scope), ...scope };
  checkPluginsUsed({ ...scope, models: selection.models.filter((id) => kindOf(id) === returnsKind) });
  return selection;
}
