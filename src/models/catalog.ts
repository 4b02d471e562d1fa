// Every model by id, whatever its kind.
import { InputError } from '../errors.js';
import type { Design, PluginScope } from './design.js';
import { harKind } from './har/kind.js';
import type { Kind, StoredValues, Traits } from './kind.js';
import { memKind } from './mem/kind.js';
import { portfolioKind } from './portfolio/kind.js';
import { baselineKind } from './returns/baselines.js';
import { returnsKind } from './returns/kind.js';

/** The last claims every id that the others do not. */
const KINDS: readonly Kind[] = [baselineKind, portfolioKind, harKind, memKind, returnsKind];

type Models = Pick<Design, 'models' | 'plugins'>;

/** A universe asks about the same ids for each of its series, and parsing them would be a tenth of a coordinator's work. */
const [kindsById, builtInTraits] = [new Map<string, Kind>(), new Map<string, Traits>()];

function remembering<Value>(known: Map<string, Value>, id: string, find: () => Value): Value {
  const value = known.get(id) ?? find();
  known.set(id, value);
  return value;
}

export function kindOf(id: string): Kind {
  if (typeof id !== 'string') throw new InputError(`a model is named by its id, not by ${String(id)}`);
  return remembering(kindsById, id, () => KINDS.find((kind) => kind.claims(id)) ?? returnsKind);
}

export const traitsOf = (id: string, scope: PluginScope): Traits =>
  scope.plugins ? kindOf(id).traits(id, scope) : remembering(builtInTraits, id, () => kindOf(id).traits(id, scope));

/** In the order of the models. */
export const traitsIn = (design: Models): Traits[] => design.models.map((id) => traitsOf(id, design));

export const storedValuesOf = (id: string, design: Design): StoredValues => kindOf(id).storedValues(id, design);

/** The kinds among a design's models, each with the design for its own. */
export const byKind = <Given extends Models>(design: Given): { kind: Kind; design: Given }[] =>
  KINDS.map((kind) => ({
    kind,
    design: { ...design, models: design.models.filter((id) => kindOf(id) === kind) },
  })).filter(({ design: { models } }) => models.length > 0);

export const inStandardOrder = (whole: Models): string[] =>
  byKind(whole).flatMap(({ kind, design }) => kind.inStandardOrder(design));

/** How the fits of a design are cut up and stored. */
export interface Blocking {
  readonly refitsPerBlock: number;
  readonly isCostly: boolean;
  readonly listsEstimates: boolean;
}

/** Enough for warm starts to repay the first window's cold one, and few enough for an update to fit again at once. */
const USUAL_REFITS_PER_BLOCK = 32;

/** It is asked for with every fit that is stored. */
const blockings = new WeakMap<Models['models'], Blocking>();

export function blockingOf(design: Models): Blocking {
  let blocking = blockings.get(design.models);
  if (blocking) return blocking;
  const kinds = byKind(design).map(({ kind }) => kind);
  blocking = {
    refitsPerBlock: Math.min(USUAL_REFITS_PER_BLOCK, ...kinds.flatMap(({ refitsPerBlock }) => refitsPerBlock ?? [])),
    isCostly: kinds.some(({ isCostly }) => isCostly),
    listsEstimates: kinds.some(({ listsEstimates }) => listsEstimates),
  };
  blockings.set(design.models, blocking);
  return blocking;
}
