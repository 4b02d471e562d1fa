// ARCH models from their ids, and which of them are neighbours.
import { archModel } from '../../../../kernels/arch.js';
import type { Model } from '../../../../kernels/model.js';
import type { Candidate, Neighbour } from '../../../fit/candidate.js';
import { formatId, parseId, regressorsOf, type ArchSpecification } from './ids.js';
import { BUILT_IN, type Parts } from './parts.js';

/** @param columns the names of the data's columns after the returns */
export function buildModel(
  id: string,
  columns: readonly string[] = regressorsOf([id]),
  parts: Parts = BUILT_IN,
): Model {
  const { mean, family, p, q, errors, regressors } = parseId(id, parts);
  return archModel(id, {
    mean: parts.means[mean].mean(),
    family: parts.families[family].family,
    p,
    q,
    density: parts.distributions[errors].density(),
    columnCount: 1 + columns.length,
    regressors: regressors.map((name) => ({ name, column: 1 + columns.indexOf(name) })),
  });
}

/** Whether `outer` equals `inner` when some of its coefficients are zero. */
export function contains(outer: ArchSpecification, inner: ArchSpecification, parts: Parts = BUILT_IN): boolean {
  return (
    (outer.mean === inner.mean || parts.means[outer.mean].contains.includes(inner.mean)) &&
    outer.p >= inner.p &&
    outer.q >= inner.q &&
    (outer.family === inner.family || parts.families[outer.family].contains.includes(inner.family)) &&
    (outer.errors === inner.errors || parts.distributions[outer.errors].contains.includes(inner.errors)) &&
    inner.regressors.every((name) => outer.regressors.includes(name))
  );
}

/** A lag of the variance equation that the other model lacks goes to its last one, which keeps the persistence. */
function parameterMapOf(giver: readonly string[], taker: readonly string[]): number[] {
  return giver.map((name) => {
    if (taker.includes(name)) return taker.indexOf(name);
    const kind = /^(alpha|beta)\d$/.exec(name)?.[1];
    return kind ? taker.findLastIndex((other) => other.startsWith(kind)) : -1;
  });
}

/** A plugin's orders mean whatever its author likes. The zero mean starts its filter from other values than any AR. */
function nestingOf({ mean, family, p, q, errors, regressors }: ArchSpecification, parts: Parts): string {
  const orders = parts.families[family].plugin ? [p, q] : [];
  return [mean.replace(/^ar\d$/, 'ar'), family, ...orders, errors, ...regressors].join();
}

/** The models, each with those that it contains or is contained in with no other model between. */
export function buildCandidates(ids: readonly string[], parts: Parts = BUILT_IN): Candidate[] {
  const specifications = ids.map((id) => parseId(id, parts));
  const columns = regressorsOf(ids);
  const models = ids.map((id) => buildModel(id, columns, parts));
  const names = models.map(({ recursion }) => recursion.parameters.map(({ name }) => name));
  const neighbours = ids.map((): Neighbour[] => []);
  specifications.forEach((outer, larger) => {
    const inside = [...ids.keys()].filter((index) => index !== larger && contains(outer, specifications[index], parts));
    for (const smaller of inside) {
      if (inside.some((index) => index !== smaller && contains(specifications[index], specifications[smaller], parts)))
        continue;
      neighbours[larger].push({
        index: smaller,
        nested: true,
        parameterMap: parameterMapOf(names[smaller], names[larger]),
      });
      // Without any beta, an estimate that relied on one is no start at all.
      if (outer.p > 0 && specifications[smaller].p === 0) continue;
      neighbours[smaller].push({
        index: larger,
        nested: false,
        parameterMap: parameterMapOf(names[larger], names[smaller]),
      });
    }
  });
  return models.map((model, index) => {
    const differsInMean = ({ index: other, nested }: Neighbour): boolean =>
      nested && formatId({ ...specifications[other], mean: specifications[index].mean }) === ids[index];
    return {
      model,
      neighbours: neighbours[index],
      follows: neighbours[index].some(differsInMean),
      nesting: nestingOf(specifications[index], parts),
    };
  });
}
