// The options that choose a run's portfolio and the distribution of its returns.
import { InputError } from '../errors.js';
import { traitsIn } from '../models/catalog.js';
import type { DistributionOptions } from '../models/view.js';
import { oneOf } from '../options.js';
import type { Settings } from '../store/plan.js';

/** For each option: what messages call it, and what is said if none of a run's models takes it. */
const WORDING: Readonly<Record<keyof DistributionOptions, readonly [name: string, refusal: string]>> = {
  jumpRisk: ['the form of the jump VaR', 'the form of the jump VaR is given, but the run has no jump model'],
  dist: ['dist', 'the option dist is for multivariate runs'],
  weights: ['weights', 'the option weights is for multivariate runs'],
};

export const DISTRIBUTION_OPTIONS = Object.keys(WORDING) as readonly (keyof DistributionOptions)[];

export function checkDistributionOptions(settings: Settings, given: DistributionOptions): DistributionOptions {
  for (const option of DISTRIBUTION_OPTIONS.filter((key) => given[key] !== undefined)) {
    const [name, refusal] = WORDING[option];
    const values = traitsIn(settings).find(({ options }) => options?.[option])?.options?.[option];
    if (!values) throw new InputError(refusal);
    if (values !== 'any') oneOf(name, given[option], values);
  }
  const { jumpRisk, dist, weights } = given;
  return { jumpRisk, dist, weights };
}
