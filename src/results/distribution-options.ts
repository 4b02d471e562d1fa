// The options that choose a run's portfolio and the distribution of its returns.
import { InputError } from '../errors.js';
import { oneOf } from '../options.js';
import { traitsOf } from '../models/catalog.js';
import type { DistributionOptions } from '../models/kind.js';
import { RANKING_DISTRIBUTIONS } from '../models/portfolio/ranking.js';
import type { RunStore } from '../store/store.js';

export const DISTRIBUTION_OPTIONS: readonly (keyof DistributionOptions)[] = ['jumpRisk', 'dist', 'weights'];

export function checkDistributionOptions(
  { settings }: RunStore,
  { jumpRisk, dist, weights }: DistributionOptions,
): DistributionOptions {
  if (jumpRisk !== undefined) {
    oneOf('the form of the jump VaR', jumpRisk, ['mixture', 'skewness']);
    if (!settings.models.some((id) => traitsOf(id).family === 'jump'))
      throw new InputError('the form of the jump VaR is given, but the run has no jump model');
  }
  if ((dist ?? weights) !== undefined && !settings.assets)
    throw new InputError(`the option ${dist === undefined ? 'weights' : 'dist'} is for multivariate runs`);
  if (dist !== undefined) oneOf('dist', dist, Object.keys(RANKING_DISTRIBUTIONS));
  return { jumpRisk, dist, weights };
}

/** The stored likelihood that models are ranked by. */
export const likelihoodColumn = ({ dist = 'normal' }: DistributionOptions): string =>
  dist === 'normal' ? 'loglik' : `loglik_${dist}`;
