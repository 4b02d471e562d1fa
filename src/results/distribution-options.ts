// The options that choose a run's portfolio and the law of its returns.
import { InputError } from '../errors.js';
import { oneOf } from '../options.js';
import { traitsOf } from '../models/catalog.js';
import type { LawOptions } from '../models/kind.js';
import { DISTRIBUTIONS } from '../models/portfolio/ranking.js';
import type { RunStore } from '../store/store.js';

export const LAW_OPTIONS: readonly (keyof LawOptions)[] = ['jumpRisk', 'dist', 'weights'];

export function checkLawOptions({ settings }: RunStore, { jumpRisk, dist, weights }: LawOptions): LawOptions {
  if (jumpRisk !== undefined) {
    oneOf('the form of the jump VaR', jumpRisk, ['mixture', 'skewness']);
    if (!settings.models.some((id) => traitsOf(id).family === 'jump'))
      throw new InputError('the form of the jump VaR is given, but the run has no jump model');
  }
  if ((dist ?? weights) !== undefined && !settings.assets)
    throw new InputError(`the option ${dist === undefined ? 'weights' : 'dist'} is for multivariate runs`);
  if (dist !== undefined) oneOf('dist', dist, Object.keys(DISTRIBUTIONS));
  return { jumpRisk, dist, weights };
}

/** The stored likelihood that models are ranked by. */
export const likelihoodColumn = ({ dist = 'normal' }: LawOptions): string =>
  dist === 'normal' ? 'loglik' : `loglik_${dist}`;
