// ARCH models by id, such as `ar1-garch-p1q1`, and which of them are neighbours.
import { archModel } from '../../kernels/arch.js';
import type { Density } from '../../kernels/density/density.js';
import { normal } from '../../kernels/density/normal.js';
import { parameterNames, type Model } from '../../kernels/model.js';
import { egarch } from '../../kernels/variance/egarch.js';
import type { Family } from '../../kernels/variance/family.js';
import { garch, tarch } from '../../kernels/variance/garch.js';
import { InputError } from '../errors.js';
import type { Candidate, Neighbour } from '../fit/exchange.js';

/** `contains` names the families that this one equals when some of its coefficients are zero. */
const FAMILIES = new Map<string, { readonly family: Family; readonly contains: readonly string[] }>([
  ['garch', { family: garch, contains: [] }],
  ['tarch', { family: tarch, contains: ['garch'] }],
  ['egarch', { family: egarch, contains: [] }],
]);

const DENSITIES = new Map<string, () => Density>([['normal', normal]]);

const HIGHEST_ORDER = 5;

export interface ArchSpecification {
  /** Lagged returns in the mean, or null for a mean of zero. */
  readonly meanLags: number | null;
  readonly family: string;
  readonly p: number;
  readonly q: number;
  readonly errors: string;
}

export const formatId = ({ meanLags, family, p, q, errors }: ArchSpecification): string =>
  `${meanLags === null ? 'zero' : `ar${meanLags}`}-${family}-p${p}q${q}${errors === 'normal' ? '' : `-${errors}`}`;

export function parseId(id: string): ArchSpecification {
  const refuse = (why: string): never => {
    throw new InputError(`unknown model ${JSON.stringify(id)}: ${why}`);
  };
  const [, lags, family, p, q, errors = 'normal'] =
    /^(?:zero|ar(\d+))-([a-z]+)-p(\d+)q(\d+)(?:-([a-z]+))?$/.exec(id) ?? refuse('an id looks like ar1-garch-p1q1');
  const specification = {
    meanLags: lags === undefined ? null : Number(lags),
    family,
    p: Number(p),
    q: Number(q),
    errors,
  };
  if (!FAMILIES.has(family)) refuse(`the families are ${[...FAMILIES.keys()].join(', ')}`);
  if (!DENSITIES.has(errors)) refuse(`the error laws are ${[...DENSITIES.keys()].join(', ')}`);
  if (specification.q < 1 || Math.max(specification.meanLags ?? 0, specification.p, specification.q) > HIGHEST_ORDER) {
    refuse(`ar and p run from 0 to ${HIGHEST_ORDER}, and q from 1 to ${HIGHEST_ORDER}`);
  }
  if (formatId(specification) !== id) refuse(`write it as ${formatId(specification)}`);
  return specification;
}

/** By mean, family, orders and error law. */
export function inStandardOrder(ids: readonly string[]): string[] {
  const [families, laws] = [[...FAMILIES.keys()], [...DENSITIES.keys()]];
  const keys = ids.map(parseId).map((specification) => {
    const { meanLags, family, p, q, errors } = specification;
    return { specification, ranks: [meanLags ?? -1, families.indexOf(family), p, q, laws.indexOf(errors)] };
  });
  keys.sort((left, right) => left.ranks.reduce((order, rank, at) => order || rank - right.ranks[at], 0));
  return keys.map(({ specification }) => formatId(specification));
}

export function buildModel(id: string): Model {
  const { meanLags, family, p, q, errors } = parseId(id);
  const [entry, density] = [FAMILIES.get(family), DENSITIES.get(errors)];
  if (!entry || !density) throw new Error(`${id} was parsed but cannot be built`);
  return archModel(id, { meanLags, family: entry.family, p, q, density: density() });
}

/** Whether `outer` equals `inner` when some of its coefficients are zero. */
export function contains(outer: ArchSpecification, inner: ArchSpecification): boolean {
  return (
    (outer.family === inner.family || (FAMILIES.get(outer.family)?.contains.includes(inner.family) ?? false)) &&
    outer.errors === inner.errors &&
    (outer.meanLags ?? -1) >= (inner.meanLags ?? -1) &&
    outer.p >= inner.p &&
    outer.q >= inner.q
  );
}

/** A lag of the variance equation that the other model lacks goes to its last one, which keeps the persistence. */
function heirsOf(giver: readonly string[], taker: readonly string[]): number[] {
  return giver.map((name) => {
    if (taker.includes(name)) return taker.indexOf(name);
    const kind = /^(alpha|beta)\d$/.exec(name)?.[1];
    return kind ? taker.findLastIndex((other) => other.startsWith(kind)) : -1;
  });
}

/** The models, each with those that it contains or is contained in with no other model between. */
export function buildCandidates(ids: readonly string[]): Candidate[] {
  const specifications = ids.map(parseId);
  const models = ids.map(buildModel);
  const names = models.map(parameterNames);
  const neighbours = ids.map((): Neighbour[] => []);
  specifications.forEach((outer, larger) => {
    const inside = [...ids.keys()].filter((index) => index !== larger && contains(outer, specifications[index]));
    for (const smaller of inside) {
      if (inside.some((index) => index !== smaller && contains(specifications[index], specifications[smaller])))
        continue;
      neighbours[larger].push({ index: smaller, nested: true, heirs: heirsOf(names[smaller], names[larger]) });
      // Without any beta, an estimate that relied on one is no start at all.
      if (outer.p > 0 && specifications[smaller].p === 0) continue;
      neighbours[smaller].push({ index: larger, nested: false, heirs: heirsOf(names[larger], names[smaller]) });
    }
  });
  return models.map((model, index) => {
    const differsInMean = ({ index: other, nested }: Neighbour): boolean =>
      nested && formatId({ ...specifications[other], meanLags: specifications[index].meanLags }) === ids[index];
    return { model, neighbours: neighbours[index], follows: neighbours[index].some(differsInMean) };
  });
}
