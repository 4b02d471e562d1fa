// A plugin's exports as parts of ARCH models. Each part is tried before any model is built from it.
import { archModel, type ArchParts } from '../../../../kernels/arch.js';
import { normal } from '../../../../kernels/distribution/normal.js';
import { zeroMean } from '../../../../kernels/mean/autoregressive.js';
import { checkModel, checkNames, DRAWS, momentCheck } from '../../../../kernels/plugin/checks.js';
import type { PluginPart } from '../../../../kernels/plugin/definitions.js';
import { densityFrom, familyFrom, meanFrom } from '../../../../kernels/plugin/parts.js';
import { garch } from '../../../../kernels/variance/garch.js';
import { BUILT_IN, type Parts } from '../arch/parts.js';
import { integratedDistribution } from './distribution.js';
import { blame, evaluatePlugin, type PluginSource } from './evaluate.js';

/** The columns of a stored block, which has one for each parameter too. */
const RESERVED = 'series model origin refit nobs status reason backend loglik mean variance'.split(' ');

/** Runs some of a plugin's code, and names the part if it fails. */
type Guard = <Result>(run: () => Result) => Result;

/** Tries a part beside the plainest built-in ones. */
function tryPart(own: Partial<ArchParts>): void {
  const plainest = { mean: zeroMean(), family: garch, p: 1, q: 1, density: normal(), columnCount: 1, regressors: [] };
  const model = archModel('', { ...plainest, ...own });
  checkNames(model, RESERVED);
  checkModel(model);
}

/** A start is drawn all through a search, long after the part was tried. */
const withGuardedStart = <Part extends { readonly start: (...given: never[]) => number[] }>(
  part: Part,
  guard: Guard,
): Part => {
  const { start } = part;
  return Object.assign(part, { start: (...given: never[]) => guard(() => start(...given)) });
};

function toFamily(
  { define }: PluginPart & { part: 'family' },
  plugin: PluginSource,
  guard: Guard,
): Parts['families'][string] {
  const build = (p: number, q: number): ReturnType<typeof familyFrom> => familyFrom(define(p, q), p, q);
  const tried = new Set<string>();
  const check = (p: number, q: number): void => {
    if (tried.has(`${p} ${q}`)) return;
    tryPart({ family: build, p, q });
    const count = (model: ReturnType<typeof build>): number => model.parameters.length;
    if (
      (p !== 1 && count(build(p, q)) === count(build(1, q))) ||
      (q !== 1 && count(build(p, q)) === count(build(p, 1)))
    )
      throw new Error(`it ignores the orders p and q, so it has no model p${p}q${q}`);
    tried.add(`${p} ${q}`);
  };
  guard(() => check(1, 1));
  const { contains = [] } = define(1, 1);
  guard(() => {
    if (!Array.isArray(contains) || !contains.every((name) => Object.hasOwn(BUILT_IN.families, name)))
      throw new Error(`contains must list some of ${Object.keys(BUILT_IN.families).join(', ')}`);
  });
  const family = (p: number, q: number): ReturnType<typeof build> =>
    guard(() => {
      check(p, q);
      return withGuardedStart(build(p, q), guard);
    });
  return { family, contains, plugin };
}

function toMean({ define }: PluginPart & { part: 'mean' }, plugin: PluginSource, guard: Guard): Parts['means'][string] {
  guard(() => tryPart({ mean: meanFrom(define()) }));
  return { mean: () => withGuardedStart(meanFrom(define()), guard), contains: [], plugin };
}

function toDistribution(
  { define }: PluginPart & { part: 'distribution' },
  plugin: PluginSource,
  guard: Guard,
): Parts['distributions'][string] {
  const sample = guard(() => densityFrom(define()));
  const findMomentFault = guard(() => momentCheck(sample));
  guard(() => {
    const fault = DRAWS.map((draw) => findMomentFault(sample.start(() => draw))).find(Boolean);
    if (fault) throw new Error(fault);
    tryPart({ density: densityFrom(define()) });
  });
  // Failed fits are counted by their reasons, so this one has no figures.
  const reason = `at the estimate, the density of the plugin ${plugin.name} does not have mass 1, mean 0 and variance 1`;
  const findFault = (point: readonly number[]): string | undefined => findMomentFault(point) && reason;
  return {
    density: () => withGuardedStart({ ...densityFrom(define()), findFault }, guard),
    distribution: integratedDistribution(sample),
    contains: [],
    plugin,
  };
}

const isPart = (value: unknown): value is PluginPart =>
  ['family', 'mean', 'distribution'].includes((value as PluginPart)?.part) &&
  typeof (value as PluginPart).define === 'function';

/** Each part is known by the name that it is exported under. */
export function partsFrom(plugin: PluginSource): Parts {
  const parts = { means: {}, families: {}, distributions: {} };
  const exported = Object.entries(evaluatePlugin(plugin)).filter((entry): entry is [string, PluginPart] =>
    isPart(entry[1]),
  );
  if (exported.length === 0)
    throw blame(plugin, undefined, 'it exports nothing from defineFamily, defineMean or defineDistribution');
  for (const [name, part] of exported) {
    const guard: Guard = (run) => {
      try {
        return run();
      } catch (error) {
        throw blame(plugin, `${part.part} ${name}`, error);
      }
    };
    guard(() => {
      if (name === 'default')
        throw new Error('export it under the name that ids are to use, as in export const nagarch');
      if (!/^[a-z][a-z\d]*$/.test(name) || /^ar\d+$/.test(name))
        throw new Error('its name must be lower-case letters and digits, and not like ar1');
    });
    if (part.part === 'family') Object.assign(parts.families, { [name]: toFamily(part, plugin, guard) });
    else if (part.part === 'mean') Object.assign(parts.means, { [name]: toMean(part, plugin, guard) });
    else Object.assign(parts.distributions, { [name]: toDistribution(part, plugin, guard) });
  }
  return parts;
}
