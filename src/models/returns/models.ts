// Models of the returns themselves: the ARCH grid, and those that stand outside it.
import { archModel } from '../../../kernels/arch.js';
import type { Density } from '../../../kernels/distribution/density.js';
import { student } from '../../../kernels/distribution/student.js';
import { jumpModel, MOST_JUMPS } from '../../../kernels/jumps.js';
import type { Model } from '../../../kernels/model.js';
import { betaT } from '../../../kernels/variance/beta-t.js';
import type { Dataset } from '../../backends/backend.js';
import { linkByName, type Candidate } from '../../fit/candidate.js';
import { jumpDistribution, skewAdjustedDistribution } from '../../statistics/distributions/jumps.js';
import { parseId, regressorsOf } from './arch/ids.js';
import { buildCandidates, buildModel } from './arch/models.js';
import { ERRORS } from './arch/parts.js';
import { columnOf, interleave } from '../dataset.js';
import type { Sample, Traits } from '../kind.js';

export const LONGEST_HORIZON = 100;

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
    meanLags: 0,
    family: () => betaT(density.nu),
    p: 1,
    q: 1,
    density,
    columnCount,
    regressors: [],
  });
}

interface Special extends Pick<Traits, 'family' | 'longestHorizon' | 'distribution'> {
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
      longestHorizon: 1,
      distribution: distributionWithJumps,
      build: (id, count) => jumpModel(id, true, count),
      contains: 'arji',
    },
  ],
  [
    'arji',
    {
      family: 'jump',
      longestHorizon: 1,
      distribution: distributionWithJumps,
      build: (id, count) => jumpModel(id, false, count),
    },
  ],
  [
    'beta-t-garch',
    {
      family: 'beta-t',
      longestHorizon: LONGEST_HORIZON,
      distribution: ERRORS.t.distribution,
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

export const returnsModel = (id: string, columns: readonly string[] = columnsOf([id])): Model =>
  SPECIALS.get(id)?.build(id, 1 + columns.length) ?? buildModel(id, columns);

/** The distribution of a model's errors, over variables of its own. A mixture with jumps has none. */
export const densityOf = (id: string): Density | undefined =>
  (SPECIALS.get(id) ?? ERRORS[parseId(id).errors]).density?.();

export function returnsTraits(id: string): Traits {
  const common = { target: 'returns', droppedDays: 0 } as const;
  const special = SPECIALS.get(id);
  if (special)
    return {
      ...common,
      needs: [],
      family: special.family,
      longestHorizon: special.longestHorizon,
      distribution: special.distribution,
    };
  const { family, errors, regressors } = parseId(id);
  return {
    ...common,
    needs: regressors,
    family,
    longestHorizon: LONGEST_HORIZON,
    distribution: ERRORS[errors].distribution,
  };
}

/** The grid's models come first. */
export function returnsCandidates(ids: readonly string[]): Candidate[] {
  const [grid, specials] = [buildCandidates(inGrid(ids)), ids.filter((id) => SPECIALS.has(id))];
  const models = [...grid.map(({ model }) => model), ...specials.map((id) => returnsModel(id, columnsOf(ids)))];
  const pairs = specials.flatMap((id, at) => {
    const inner = specials.indexOf(SPECIALS.get(id)?.contains ?? '');
    return inner < 0 ? [] : [[grid.length + at, grid.length + inner] as const];
  });
  const neighbours = linkByName(models, pairs);
  return models.map((model, at) => grid[at] ?? { model, neighbours: neighbours[at], follows: false });
}
