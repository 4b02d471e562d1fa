// Models of the returns themselves: the ARCH grid, and those that stand outside it.
import { archModel } from '../../../kernels/arch.js';
import type { Density } from '../../../kernels/distribution/density.js';
import { student } from '../../../kernels/distribution/student.js';
import { jumpModel, MOST_JUMPS } from '../../../kernels/jumps.js';
import { autoregressive } from '../../../kernels/mean/autoregressive.js';
import type { Model } from '../../../kernels/model.js';
import { checkNames } from '../../../kernels/plugin/checks.js';
import { betaT } from '../../../kernels/variance/beta-t.js';
import type { Dataset } from '../../backends/backend.js';
import { InputError } from '../../errors.js';
import { linkByName, type Candidate } from '../../fit/candidate.js';
import { jumpDistribution, skewAdjustedDistribution } from '../../statistics/distributions/jumps.js';
import { parseId, regressorsOf } from './arch/ids.js';
import { buildCandidates, buildModel } from './arch/models.js';
import { BUILT_IN, type Parts } from './arch/parts.js';
import { partsOf } from './plugins/loaded.js';
import { columnOf, interleave } from '../dataset.js';
import type { Design, PluginScope, Sample } from '../design.js';
import type { Traits } from '../kind.js';

const distributionWithJumps: Traits['distribution'] = (value, { jumpRisk }) => {
  const deviation = Math.sqrt(value('variance'));
  const jumps = {
    diffusion: value('diffusion_share'),
    intensity: value('jump_intensity'),
    mean: value('theta') / deviation,
    variance: value('delta2') / deviation ** 2,
  };
  // Lilla's adjusted VaR has no mean.
  return jumpRisk === 'skewness'
    ? skewAdjustedDistribution(jumps, -value('mean') / deviation)
    : jumpDistribution(jumps, MOST_JUMPS);
};

function betaTGarch(id: string, columnCount: number): Model {
  const density = student();
  return archModel(id, {
    mean: autoregressive(0),
    family: () => betaT(density.nu),
    p: 1,
    q: 1,
    density,
    columnCount,
    regressors: [],
  });
}

interface Special extends Pick<Traits, 'family' | 'aheadFrom' | 'distribution'> {
  readonly build: (id: string, columnCount: number) => Model;
  readonly contains?: string;
  /** Absent for a mixture with jumps. */
  readonly density?: () => Density;
}

export const SPECIALS: ReadonlyMap<string, Special> = new Map<string, Special>([
  [
    'garji',
    {
      family: 'jump',
      aheadFrom: 'paths',
      distribution: distributionWithJumps,
      build: (id, count) => jumpModel(id, true, count),
      contains: 'arji',
    },
  ],
  [
    'arji',
    {
      family: 'jump',
      aheadFrom: 'paths',
      distribution: distributionWithJumps,
      build: (id, count) => jumpModel(id, false, count),
    },
  ],
  [
    'beta-t-garch',
    {
      family: 'beta-t',
      distribution: BUILT_IN.distributions.t.distribution,
      build: betaTGarch,
      density: student,
    },
  ],
]);

export const inGrid = (ids: readonly string[]): string[] => ids.filter((id) => !SPECIALS.has(id));

/** The data's columns after the returns. */
export const columnsOf = (ids: readonly string[]): string[] => regressorsOf(inGrid(ids));

export const returnsDataset = (sample: Sample, ids: readonly string[]): Dataset =>
  interleave([sample.returns, ...columnsOf(ids).map((name) => columnOf(sample, name))]);

export const returnsModel = (
  id: string,
  columns: readonly string[] = columnsOf([id]),
  scope: PluginScope = {},
): Model => SPECIALS.get(id)?.build(id, 1 + columns.length) ?? buildModel(id, columns, partsOf(scope));

/** The distribution of a model's errors, over variables of its own. A mixture with jumps has none. */
export function densityOf(id: string, scope: PluginScope): Density | undefined {
  const parts = partsOf(scope);
  return (SPECIALS.get(id) ?? parts.distributions[parseId(id, parts).errors]).density?.();
}

/** The hashes of the plugins that a model's parts come from. */
function pluginsIn(id: string, parts: Parts): string[] {
  const { mean, family, errors } = parseId(id, parts);
  return [parts.means[mean], parts.families[family], parts.distributions[errors]].flatMap(
    ({ plugin }) => plugin?.sha256 ?? [],
  );
}

export function checkPluginsUsed(design: Pick<Design, 'models' | 'plugins'>): void {
  if (!design.plugins) return;
  const parts = partsOf(design);
  const used = new Set(inGrid(design.models).flatMap((id) => pluginsIn(id, parts)));
  const idle = design.plugins.find(({ sha256 }) => !used.has(sha256));
  if (!idle) return;
  const names = Object.values<Parts[keyof Parts]>({ ...parts }).flatMap((group) =>
    Object.keys(group).filter((name) => group[name].plugin?.sha256 === idle.sha256),
  );
  throw new InputError(
    `none of the models uses the plugin ${idle.name}: put ${names.join(' or ')} in a model's id or in a grid`,
  );
}

/** By id and plugins. Whether a plugin's model has a formula for the days past tomorrow is known only once it is built. */
const formulas = new Map<string, boolean>();

function forecastsAhead(id: string, scope: PluginScope): boolean {
  const plugins = pluginsIn(id, partsOf(scope));
  if (plugins.length === 0) return true;
  const key = [id, ...plugins].join();
  const known = formulas.get(key);
  if (known !== undefined) return known;
  const model = returnsModel(id, undefined, scope);
  try {
    checkNames(model, []);
  } catch (error) {
    throw new InputError(
      `the plugin ${scope.plugins?.find(({ sha256 }) => plugins.includes(sha256))?.name} does not fit the other parts of ${id}: ${(error as Error).message}`,
    );
  }
  formulas.set(key, model.forecastsAhead === true);
  return model.forecastsAhead === true;
}

export function returnsTraits(id: string, scope: PluginScope): Traits {
  const common = { target: 'returns', droppedDays: 0, hasStartUp: true } as const;
  const special = SPECIALS.get(id);
  if (special) {
    const { family, aheadFrom, distribution, density } = special;
    return {
      ...common,
      needs: [],
      family,
      aheadFrom,
      distribution,
      ...(!density && { options: { jumpRisk: ['mixture', 'skewness'] } }),
    };
  }
  const parts = partsOf(scope);
  const { family, errors, regressors } = parseId(id, parts);
  const { distribution } = parts.distributions[errors];
  return {
    ...common,
    needs: regressors,
    family,
    aheadFrom: forecastsAhead(id, scope) ? undefined : 'paths',
    distribution,
  };
}

/** The grid's models come first. */
export function returnsCandidates(ids: readonly string[], scope: PluginScope = {}): Candidate[] {
  const [grid, specials] = [buildCandidates(inGrid(ids), partsOf(scope)), ids.filter((id) => SPECIALS.has(id))];
  const models = [...grid.map(({ model }) => model), ...specials.map((id) => returnsModel(id, columnsOf(ids)))];
  const pairs = specials.flatMap((id, at) => {
    const inner = specials.indexOf(SPECIALS.get(id)?.contains ?? '');
    return inner < 0 ? [] : [[grid.length + at, grid.length + inner] as const];
  });
  const neighbours = linkByName(models, pairs);
  return models.map(
    (model, at) =>
      grid[at] ?? { model, neighbours: neighbours[at], follows: false, nesting: SPECIALS.get(model.id)?.family },
  );
}
