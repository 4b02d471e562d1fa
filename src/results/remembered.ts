// The options that a run keeps from one update to the next: for all its series, and for each by itself.
import { formOfWeights } from '../models/weight-forms.js';
import { definedIn } from '../options.js';
import type { Manifest } from '../store/manifest.js';
import type { RiskOptions } from './risk-terms.js';

export interface Remembered extends Omit<RiskOptions, 'simd'> {
  /** The pinned model or strategy. */
  readonly model?: string;
  readonly horizon?: number;
}

/** Null takes an option away. */
export type Changes = { readonly [Name in keyof Remembered]?: Remembered[Name] | null };

/** Earlier options go where they make no sense beside the changes. */
export function withChanges(earlier: Changes, changes: Changes): Changes {
  const given = definedIn(changes);
  return {
    ...earlier,
    ...((given.horizon === 1 || given.horizon === null) && { paths: null, seed: null }),
    // Amounts are a position by themselves.
    ...(formOfWeights(given.weights ?? undefined) === 'amounts' && { position: null }),
    ...given,
  };
}

export const withoutNulls = (changes: Changes): Remembered =>
  Object.fromEntries(Object.entries(changes).filter(([, value]) => value !== null));

/** @param index a series, if the options that it has by itself are to count */
export const rememberedIn = ({ risk, remembered, series }: Manifest, index?: number): Remembered =>
  withoutNulls({ ...(risk ?? remembered), ...(index !== undefined && series[index].remembered) });
