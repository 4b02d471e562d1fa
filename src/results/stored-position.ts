// A run that `risk` made is of one position, and every command that reads it is about that position too.
import { formOfWeights } from '../models/weight-forms.js';
import { definedIn } from '../options.js';
import type { RunStore } from '../store/store.js';
import type { RiskOptions } from './risk-terms.js';

/** Fills in the options that say what is held, where they are not given. */
export function withStoredPosition<Options extends RiskOptions>({ manifest }: RunStore, given: Options): Options {
  const { weights, position, units } = (manifest.risk ?? {}) as RiskOptions;
  // Amounts are a position by themselves.
  const stored = { weights, units, position: formOfWeights(given.weights) === 'amounts' ? undefined : position };
  return { ...definedIn(stored), ...definedIn(given) };
}
