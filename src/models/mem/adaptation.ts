// Settles the regressors of the wide model, against which multiplicative error models are compared.
import { InputError } from '../../errors.js';
import { findLack } from '../dataset.js';
import type { Sample } from '../design.js';
import type { Adaptation, PreparationRequest } from '../preparation.js';
import { findNonPositive } from '../realized.js';
import { inIdOrder, parseMemId, regressorNamed, STANDARD_REGRESSORS } from './subsets.js';
import { describeMemWindow, memDataset } from './window.js';

/** Why these regressors cannot be used together on the whole sample, if they cannot. */
export const findRegressorFault = (sample: Sample, regressors: readonly string[]): string | undefined =>
  describeMemWindow(memDataset(sample, regressors), 0, sample.returns.length, regressors).faultOf(
    regressors.map((_, at) => at + 1),
  );

const needsOf = (regressors: readonly string[]): string[] => regressors.flatMap((name) => regressorNamed(name).needs);

/** The paper's regressors that can be had, each judged beside those before it. */
function usableRegressors(
  samples: readonly Sample[],
  chosen: readonly string[],
  warn: (message: string) => void,
): string[] {
  let usable = inIdOrder(chosen);
  for (const name of STANDARD_REGRESSORS.filter((standard) => !chosen.includes(standard))) {
    const more = inIdOrder([...usable, name]);
    const fault =
      findLack(samples, needsOf([name])) ?? samples.map((sample) => findRegressorFault(sample, more)).find(Boolean);
    if (fault) warn(`the subsets with ${name} are left out, as ${fault}`);
    else usable = more;
  }
  return usable;
}

/** Of the paper's whole space, it keeps the subsets whose regressors the data has. */
export function adapt(samples: readonly Sample[], request: PreparationRequest): Adaptation {
  const { models, regressors: given, isLenient, isCompared, notify } = request;
  const warn = (message: string): void => notify({ level: 'warn', message });
  const named = [...(given ?? []), ...(isLenient ? [] : models.flatMap(parseMemId))];
  const lack = findLack(samples, needsOf(named));
  if (lack) throw new InputError(`a regressor cannot be had, as ${lack}`);
  const takesStandard = isCompared && given === undefined && named.every((name) => STANDARD_REGRESSORS.includes(name));
  const wide = takesStandard ? usableRegressors(samples, named, isLenient ? warn : () => undefined) : inIdOrder(named);
  const needs = needsOf(wide);
  for (const name of ['range', 'bv'].filter((column) => needs.includes(column)))
    for (const fault of samples.flatMap((sample) => findNonPositive(sample, name) ?? [])) warn(fault);
  return {
    models: models.filter((id) => parseMemId(id).every((name) => wide.includes(name))),
    regressors: isCompared ? wide : undefined,
    needs,
  };
}
