// Multiplicative error models by id, such as `mem+leverage+range`, and their regressors.
import { memModel } from '../../../kernels/mem.js';
import type { Model } from '../../../kernels/model.js';
import { InputError } from '../../errors.js';
import { linkByName, type Candidate } from '../../fit/candidate.js';
import { findRegressorsFault } from '../returns/arch/ids.js';
import { columnOf } from '../dataset.js';
import type { Design, Sample } from '../design.js';
import { percentMeasure, percentReturns } from '../realized.js';

export const NARROW = 'mem';

export const realizedVolatility = (sample: Sample): Float64Array => percentMeasure(sample, 'rv').map(Math.sqrt);

interface Regressor {
  readonly needs: readonly string[];
  readonly values: (sample: Sample) => Float64Array;
}

const asItStands = (name: string): Regressor => ({ needs: [name], values: (sample) => columnOf(sample, name) });

/** Brownlees and Gallo's five, in the order that ids list them. */
const STANDARD = new Map<string, Regressor>([
  [
    'leverage',
    {
      needs: ['rv'],
      values(sample) {
        const returns = percentReturns(sample);
        return realizedVolatility(sample).map((volatility, day) => (returns[day] < 0 ? volatility : 0));
      },
    },
  ],
  ...['overnight', 'intensity', 'range'].map((name) => [name, asItStands(name)] as const),
  [
    'jump',
    {
      needs: ['rv', 'bv'],
      values(sample) {
        const bipower = percentMeasure(sample, 'bv');
        return percentMeasure(sample, 'rv').map((variance, day) => Math.sqrt(Math.max(variance - bipower[day], 0)));
      },
    },
  ],
]);

export const STANDARD_REGRESSORS: readonly string[] = [...STANDARD.keys()];

export const regressorNamed = (name: string): Regressor => STANDARD.get(name) ?? asItStands(name);

/** The standard ones first, and then the user's in alphabetical order. */
export const inIdOrder = (names: Iterable<string>): string[] => {
  const given = new Set(names);
  return [
    ...STANDARD_REGRESSORS.filter((name) => given.has(name)),
    ...[...given].filter((name) => !STANDARD.has(name)).sort(),
  ];
};

export const formatMemId = (names: readonly string[]): string => [NARROW, ...names].join('+');

export function parseMemId(id: string): string[] {
  const names = id.split('+').slice(1);
  const proper = formatMemId(inIdOrder(names));
  const fault = findRegressorsFault(names) ?? (proper === id ? undefined : `write it as ${proper}`);
  if (fault) throw new InputError(`unknown model ${JSON.stringify(id)}: ${fault}`);
  return names;
}

/** By size, and then in the order of the regressors. */
export function inSubsetOrder(ids: readonly string[]): string[] {
  const all = inIdOrder(ids.flatMap(parseMemId));
  const keyOf = (id: string): string => {
    const names = parseMemId(id);
    return String.fromCharCode(names.length, ...names.map((name) => all.indexOf(name)));
  };
  return ids
    .map((id) => [keyOf(id), id])
    .sort(([left], [right]) => (left < right ? -1 : 1))
    .map(([, id]) => id);
}

export const allSubsets = (regressors: readonly string[]): string[] =>
  inSubsetOrder(
    Array.from({ length: 1 << regressors.length }, (_, bits) =>
      formatMemId(inIdOrder(regressors.filter((_name, at) => bits & (1 << at)))),
    ),
  );

export const wideRegressors = ({ models, regressors }: Design): readonly string[] =>
  regressors ?? inIdOrder(models.flatMap(parseMemId));

/** The focused criterion needs the narrow and the wide model, so they are fitted even if they are not stored. */
export const fittedIds = (design: Design): string[] => [
  ...new Set([...design.models, NARROW, formatMemId(wideRegressors(design))]),
];

export const buildMem = (id: string, columns: readonly string[]): Model =>
  memModel(
    id,
    1 + columns.length,
    parseMemId(id).map((name) => ({ name, column: 1 + columns.indexOf(name) })),
  );

export function memCandidates(ids: readonly string[], columns: readonly string[]): Candidate[] {
  const models = ids.map((id) => buildMem(id, columns));
  const places = new Map(ids.map((id, place) => [id, place]));
  const pairs = ids.flatMap((id, larger) => {
    const names = parseMemId(id);
    const smaller = names.flatMap((_, dropped) => places.get(formatMemId(names.toSpliced(dropped, 1))) ?? []);
    return smaller.map((place) => [larger, place] as const);
  });
  return linkByName(models, pairs).map((neighbours, at) => ({
    model: models[at],
    neighbours,
    follows: neighbours.some(({ nested }) => nested),
    nesting: NARROW,
  }));
}
