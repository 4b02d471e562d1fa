// Every model by id, whatever its kind.
import { InputError } from '../errors.js';
import { harKind } from './har/kind.js';
import type { Design, Kind, StoredValues, Traits } from './kind.js';
import { memKind } from './mem/kind.js';
import { portfolioKind } from './portfolio/kind.js';
import { returnsKind } from './returns/kind.js';

/** The last claims every id that the others do not. */
const KINDS: readonly Kind[] = [portfolioKind, harKind, memKind, returnsKind];

function kindOf(id: string): Kind {
  if (typeof id !== 'string') throw new InputError(`a model is named by its id, not by ${String(id)}`);
  return KINDS.find((kind) => kind.claims(id)) ?? returnsKind;
}

export const traitsOf = (id: string): Traits => kindOf(id).traits(id);

export const layoutOf = (id: string, design: Design): StoredValues => kindOf(id).layout(id, design);

/** The kinds among a design's models, each with the design for its own. */
export const byKind = (design: Design): { kind: Kind; design: Design }[] =>
  KINDS.map((kind) => ({
    kind,
    design: { ...design, models: design.models.filter((id) => kindOf(id) === kind) },
  })).filter(({ design: { models } }) => models.length > 0);

export const inStandardOrder = (models: readonly string[]): string[] =>
  byKind({ models, starts: 0 }).flatMap(({ kind, design }) => kind.inStandardOrder(design.models));
