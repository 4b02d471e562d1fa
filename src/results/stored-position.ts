// A run that `risk` made, or that an update was told of a position, is of that position. So is every command that reads it.
import type { RunStore } from '../store/store.js';
import { definedIn } from '../options.js';
import { rememberedIn, withChanges, withoutNulls, type Remembered } from './remembered.js';
import type { RiskOptions } from './risk-terms.js';

/** A series' own options count where it is read alone. */
export const rememberedFor = ({ manifest, places }: RunStore): Remembered =>
  rememberedIn(manifest, places.length === 1 ? places[0] : undefined);

/** Fills in the options that say what is held, where they are not given. */
export function withStoredPosition<Options extends RiskOptions>(store: RunStore, given: Options): Options {
  const { weights, position, units } = rememberedFor(store);
  const held = withChanges({ weights, position, units }, { weights: given.weights, position: given.position });
  return { ...definedIn(withoutNulls(held)), ...definedIn(given) };
}
