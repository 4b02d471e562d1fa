// The usual form of sample, in which each series is fitted by itself. It settles the units of realized measures, and leaves
// out the models of a named space that the data cannot serve.
import type { Series } from '../data/series.js';
import { InputError } from '../errors.js';
import { fraction, oneOf } from '../options.js';
import { byKind, kindOf, traitsIn, traitsOf } from './catalog.js';
import { columnOf, findLack, hasColumn } from './dataset.js';
import type { Sample } from './design.js';
import type { Notice, Preparation, PreparationRequest, SampleForm } from './preparation.js';
import {
  describeUnits,
  findNonPositive,
  findUnits,
  MEASURES,
  UNIT_NAMES,
  USUAL_JUMP_LEVEL,
  type UnitName,
} from './realized.js';

/** rv is kept wherever it is sound, so that any model can be scored against it. */
function withUnits(
  series: Series,
  needs: ReadonlySet<string>,
  measured: boolean,
  stated: UnitName | undefined,
  notify: (notice: Notice) => void,
): Sample {
  const say = (level: Notice['level'], message: string): void =>
    notify({ level, message: `${JSON.stringify(series.name)}: ${message}` });
  if (!hasColumn(series, 'rv')) return measured ? { ...series, units: findUnits(series, undefined) } : series;
  try {
    const fault = findNonPositive(series, 'rv');
    if (fault) throw new InputError(`${fault}. Correct it, or leave that day out with --from or --to`);
    const units = findUnits(series, stated);
    say('info', `${describeUnits(units)}${stated ? '' : '; --rv-units overrides this'}`);
    return { ...series, units };
  } catch (error) {
    if (!(error instanceof InputError) || (measured && needs.has('rv')) || stated) throw error;
    say('warn', `no model can be scored against rv: ${error.message}`);
    const rest = {
      ...series,
      columns: Object.fromEntries(Object.entries(series.columns ?? {}).filter(([name]) => name !== 'rv')),
    };
    return measured ? { ...rest, units: findUnits(rest, undefined) } : rest;
  }
}

/** Drops the models of a named space that the data cannot serve. Any that were asked for by name are refused. */
function servable(all: readonly Series[], request: PreparationRequest): string[] {
  const essential = new Map(byKind(request).map(({ kind, design }) => [kind, kind.essentialModels?.(design)]));
  const dropped = new Map<string, string[]>();
  const kept = request.models.filter((id) => {
    const kind = kindOf(id);
    if (essential.get(kind)?.includes(id) === false) return false;
    const fault =
      findLack(all, traitsOf(id, request).needs) ?? all.map((series) => kind.findUnfitness?.(series, id)).find(Boolean);
    if (fault && (!request.isLenient || essential.get(kind)))
      throw new InputError(`${id} cannot be fitted, as ${fault}`);
    if (fault) dropped.set(fault, [...(dropped.get(fault) ?? []), id]);
    return !fault;
  });
  for (const [fault, ids] of dropped)
    request.notify({
      level: 'warn',
      message: `${ids.join(', ')} ${ids.length > 1 ? 'are' : 'is'} left out, as ${fault}`,
    });
  return kept;
}

function jumpLevelFor(needs: ReadonlySet<string>, given: number | undefined): number | undefined {
  if (!needs.has('z') && !needs.has('ctz')) {
    if (given !== undefined) throw new InputError('the jump level is given, but none of the models tests for jumps');
    return undefined;
  }
  const level = fraction('the jump level', given ?? USUAL_JUMP_LEVEL);
  if (level < 0.5) throw new InputError(`the jump level is one such as ${USUAL_JUMP_LEVEL}, not ${level}`);
  return level;
}

function prepare(all: readonly Series[], request: PreparationRequest): Preparation {
  const { rvUnits, plugins, notify } = request;
  const stated = rvUnits === undefined ? undefined : oneOf('the units of rv', rvUnits, UNIT_NAMES);
  if (stated && !all.some((series) => hasColumn(series, 'rv')))
    throw new InputError('the units of rv are given, but the data has no rv');
  const served = servable(all, request);
  const traits = traitsIn({ models: served, plugins });
  const needs = new Set(traits.flatMap((model) => model.needs));
  const measured = traits.some(({ target }) => target !== 'returns');
  const samples = all.map((series) => withUnits(series, needs, measured, stated, notify));

  const kept = new Set(served);
  let regressors: readonly string[] | undefined;
  for (const { kind, design } of byKind(request)) {
    const adaptation = kind.adapt?.(samples, design);
    adaptation?.models.forEach((id) => kept.add(id));
    adaptation?.needs.forEach((name) => needs.add(name));
    regressors ??= adaptation?.regressors;
  }
  const jumpLevel = jumpLevelFor(needs, request.jumpLevel);
  return {
    design: {
      models: request.models.filter((id) => kept.has(id)),
      ...(regressors && { regressors }),
      ...(jumpLevel && { jumpLevel }),
    },
    samples: samples.map((sample, at): Sample => {
      const names = [...new Set([...needs, ...(hasColumn(sample, 'rv') ? ['rv'] : [])])].sort();
      return { ...sample, columns: Object.fromEntries(names.map((name) => [name, columnOf(all[at], name)])) };
    }),
  };
}

function renew(stored: Sample, [series]: readonly Series[], notify: (notice: Notice) => void): Sample {
  if (hasColumn(stored, 'rv') && !hasColumn(series, 'rv')) {
    notify({
      level: 'warn',
      message: `the new data has no rv, so ${JSON.stringify(stored.name)} is fitted again without it, and can no longer be scored against it`,
    });
    return { ...series, units: undefined } as Sample;
  }
  const fault = stored.units && hasColumn(series, 'rv') ? findNonPositive(series, 'rv') : undefined;
  if (fault) throw new InputError(fault);
  return { ...series, units: stored.units };
}

export const separateSeries: SampleForm = {
  joinsSeries: false,
  neededColumns(choice) {
    const traits = traitsIn(choice);
    const named = traits.flatMap(({ target, needs }) =>
      needs.filter((name) => target === 'returns' || !MEASURES.includes(name)),
    );
    const more = byKind(choice).flatMap(({ kind, design }) => kind.regressorColumns?.(design) ?? []);
    return { extra: [...new Set([...named, ...more])], realized: traits.some(({ target }) => target !== 'returns') };
  },
  storedColumns({ columns = {} }, design, realized) {
    const named = traitsIn(design).flatMap(({ target, needs }) => (target === 'returns' ? needs : []));
    const isExtra = (name: string): boolean =>
      named.includes(name) || (design.regressors?.includes(name) === true && !MEASURES.includes(name));
    return { extra: Object.keys(columns).filter(isExtra), realized };
  },
  prepare,
  namesIn: (name) => [name],
  seriesIn: (sample) => [sample],
  // Models of the returns keep rv only to be scored against it, unless it is a regressor.
  spareColumns: (design) =>
    traitsIn(design).every(({ target, needs }) => target === 'returns' && !needs.includes('rv')) ? ['rv'] : [],
  renew,
};
