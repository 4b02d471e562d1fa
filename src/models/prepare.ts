// Matches the chosen models to the data: leaves out what a named space cannot have, and settles the units.
import type { Series } from '../data/series.js';
import { InputError } from '../errors.js';
import { START_UPS, type StartUp } from '../fit/start-up.js';
import { fraction, oneOf } from '../options.js';
import { byKind, traitsOf } from './catalog.js';
import { columnOf, hasColumn } from './dataset.js';
import { findLogFault, harKind } from './har/kind.js';
import { USUAL_JUMP_LEVEL } from './har/regressions.js';
import type { Design, Sample } from './kind.js';
import { findRegressorFault, memKind } from './mem/kind.js';
import { inIdOrder, parseMemId, regressorNamed, STANDARD_REGRESSORS } from './mem/subsets.js';
import { parseSpecification } from './portfolio/ids.js';
import { joinAssets, portfolioKind } from './portfolio/kind.js';
import { describeUnits, findNonPositive, findUnits, UNIT_NAMES, type UnitName } from './realized.js';
import { selectModels, type ModelChoice } from './spaces/spaces.js';

export interface Notice {
  readonly level: 'info' | 'warn';
  readonly message: string;
  /** Figures for programs to read. They are fields of the command's JSON log. */
  readonly details?: Readonly<Record<string, number | string | boolean>>;
}

export interface DesignOptions {
  /** Whether `rv`, `bv` and `tbv` are in decimals squared or percent squared. Default: told from the returns. */
  readonly rvUnits?: UnitName;
  /** The one-sided level of the jump tests in the `cv-jv` and `c-j` regressions. Default 0.999. */
  readonly jumpLevel?: number;
  /** What the variance of a model of the returns starts from. Default `window`. */
  readonly startUp?: StartUp;
}

export interface Prepared {
  readonly space: string;
  readonly design: Omit<Design, 'starts'>;
  readonly samples: readonly Sample[];
  readonly notices: readonly Notice[];
}

const SOURCES: Readonly<Record<string, string | undefined>> = {
  range: 'high and low prices',
  overnight: 'open and close prices',
  intensity: 'volume and trades',
};

function findLack(all: readonly Series[], needs: readonly string[]): string | undefined {
  for (const series of all) {
    const missing = needs.filter((name) => !hasColumn(series, name));
    if (missing.length > 0)
      return `${JSON.stringify(series.name)} has no ${missing.map((name) => SOURCES[name] ?? name).join(' or ')}`;
  }
  return undefined;
}

/** rv is kept wherever it is sound, so that any model can be scored against it. */
function withUnits(
  series: Series,
  needs: ReadonlySet<string>,
  measured: boolean,
  stated: UnitName | undefined,
  notices: Notice[],
): Sample {
  const say = (level: Notice['level'], message: string): number =>
    notices.push({ level, message: `${JSON.stringify(series.name)}: ${message}` });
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

/** The paper's regressors that can be had, each judged beside those before it. */
function usableRegressors(samples: readonly Sample[], chosen: readonly string[], notices: Notice[]): string[] {
  let usable = inIdOrder(chosen);
  for (const name of STANDARD_REGRESSORS.filter((standard) => !chosen.includes(standard))) {
    const more = inIdOrder([...usable, name]);
    const fault =
      findLack(samples, regressorNamed(name).needs) ??
      samples.map((sample) => findRegressorFault(sample, more)).find(Boolean);
    if (fault) notices.push({ level: 'warn', message: `the subsets with ${name} are left out, as ${fault}` });
    else usable = more;
  }
  return usable;
}

/** Drops the models of a named space that the data cannot serve. Any that were asked for by name are refused. */
function servable(
  models: readonly string[],
  all: readonly Series[],
  optional: (id: string) => boolean,
  notices: Notice[],
): string[] {
  const dropped = new Map<string, string[]>();
  const kept = models.filter((id) => {
    // A fault in rv itself stops the whole sweep, later and with advice.
    const logFault = (): string | undefined =>
      harKind.claims(id) ? all.map((series) => findLogFault(series, id, 'rv')).find(Boolean) : undefined;
    const fault = findLack(all, traitsOf(id).needs) ?? logFault();
    if (fault && !optional(id)) throw new InputError(`${id} cannot be fitted, as ${fault}`);
    if (fault) dropped.set(fault, [...(dropped.get(fault) ?? []), id]);
    return !fault;
  });
  for (const [fault, ids] of dropped)
    notices.push({
      level: 'warn',
      message: `${ids.join(', ')} ${ids.length > 1 ? 'are' : 'is'} left out, as ${fault}`,
    });
  return kept;
}

function preparePortfolio(
  all: readonly Series[],
  models: readonly string[],
  { rvUnits, jumpLevel, starts }: DesignOptions & { readonly starts?: number },
): Pick<Prepared, 'design' | 'samples'> {
  const single = models.find((id) => !portfolioKind.claims(id));
  if (single) throw new InputError(`${single} is a model of one series, so it cannot be swept with multivariate ones`);
  if (rvUnits !== undefined || jumpLevel !== undefined)
    throw new InputError('multivariate models have no use for the units of rv or a jump level');
  if (starts && models.every((id) => parseSpecification(id).variances))
    throw new InputError('a filter has no parameters, so it takes no starts');
  const { assets, ...sample } = joinAssets(all);
  portfolioKind.check(sample, { models, assets, starts: 0 });
  return { design: { models, assets }, samples: [sample] };
}

/** @param focused whether multiplicative error models are to be compared, which takes a wide model */
export function prepare(
  all: readonly Series[],
  options: ModelChoice & DesignOptions & { readonly starts?: number },
  focused: boolean,
): Prepared {
  const notices: Notice[] = [];
  const { space, models: chosen } = selectModels(options);
  const startUp = oneOf('the start-up', options.startUp ?? 'window', START_UPS);
  const backcasts = startUp === 'backcast';
  if (backcasts && !chosen.some((id) => traitsOf(id).target === 'returns'))
    throw new InputError("a backcast starts a model of one series' returns, such as GARCH, and none is chosen");
  if (chosen.some(portfolioKind.claims)) return { space, notices, ...preparePortfolio(all, chosen, options) };
  const stated = options.rvUnits === undefined ? undefined : oneOf('the units of rv', options.rvUnits, UNIT_NAMES);
  if (stated && !all.some((series) => hasColumn(series, 'rv')))
    throw new InputError('the units of rv are given, but the data has no rv');
  const wholeSpace = options.models === undefined && options.regressors === undefined;
  const paperSubsets = wholeSpace && space === 'mem32';
  let models = paperSubsets
    ? servable(chosen.slice(0, 1), all, () => false, notices)
    : servable(chosen, all, () => wholeSpace && space === 'hf16', notices);
  if (options.starts && models.every(harKind.claims))
    throw new InputError('a regression is solved exactly, so it takes no starts');
  const traits = models.map(traitsOf);
  const needs = new Set(traits.flatMap((model) => model.needs));
  const measured = traits.some(({ target }) => target !== 'returns');
  const samples = all.map((series) => withUnits(series, needs, measured, stated, notices));

  let regressors: string[] | undefined;
  if (focused && models.some(memKind.claims)) {
    const named = [...(options.regressors ?? []), ...models.filter(memKind.claims).flatMap(parseMemId)];
    const lack = findLack(
      all,
      named.flatMap((name) => regressorNamed(name).needs),
    );
    if (lack) throw new InputError(`a regressor cannot be had, as ${lack}`);
    const onlyStandard = options.regressors === undefined && named.every((name) => STANDARD_REGRESSORS.includes(name));
    const wide = (regressors = onlyStandard
      ? usableRegressors(samples, named, paperSubsets ? notices : [])
      : inIdOrder(named));
    if (paperSubsets) models = chosen.filter((id) => parseMemId(id).every((name) => wide.includes(name)));
    for (const name of wide.flatMap((regressor) => regressorNamed(regressor).needs)) needs.add(name);
  }
  for (const name of models.some(memKind.claims) ? ['range', 'bv'].filter((column) => needs.has(column)) : []) {
    for (const fault of samples.flatMap((sample) => findNonPositive(sample, name) ?? []))
      notices.push({ level: 'warn', message: fault });
  }

  const testsJumps = needs.has('z') || needs.has('ctz');
  if (options.jumpLevel !== undefined && !testsJumps)
    throw new InputError('the jump level is given, but none of the models tests for jumps');
  const jumpLevel = testsJumps ? fraction('the jump level', options.jumpLevel ?? USUAL_JUMP_LEVEL) : undefined;
  if (jumpLevel !== undefined && jumpLevel < 0.5)
    throw new InputError(`the jump level is one such as ${USUAL_JUMP_LEVEL}, not ${jumpLevel}`);
  const design = {
    models,
    ...(regressors && { regressors }),
    ...(jumpLevel && { jumpLevel }),
    ...(backcasts && { startUp }),
  };
  const trimmed = samples.map((sample, at): Sample => {
    const names = [...new Set([...needs, ...(hasColumn(sample, 'rv') ? ['rv'] : [])])].sort();
    return { ...sample, columns: Object.fromEntries(names.map((name) => [name, columnOf(all[at], name)])) };
  });
  for (const sample of trimmed)
    for (const part of byKind({ ...design, starts: 0 })) part.kind.check(sample, part.design);
  return { space, design, samples: trimmed, notices };
}
