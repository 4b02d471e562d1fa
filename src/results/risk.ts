// Value-at-Risk and expected shortfall. Both are returns, so they are negative in the lower tail.
import { InputError } from '../errors.js';
import { fraction, nonEmptyList } from '../options.js';
import { mixtureQuantile, mixtureShortfall, type Component } from '../statistics/mixture.js';

export interface Risk {
  readonly level: number;
  readonly var: number | null;
  readonly es: number | null;
}

const USUAL_LEVELS = [0.01, 0.05];
const SMALLEST_LEVEL = 1e-12;

export function checkLevels(levels: readonly number[] = USUAL_LEVELS): number[] {
  const checked = nonEmptyList('levels', levels).map((level) => fraction('a level, such as 0.01,', level));
  if (checked.some((level) => Math.min(level, 1 - level) < SMALLEST_LEVEL)) {
    throw new InputError(`a level must be at least ${SMALLEST_LEVEL} from 0 and from 1`);
  }
  return [...new Set(checked)];
}

export function riskOf(mixture: readonly Component[], level: number): Risk {
  if (mixture.length === 0) return { level, var: null, es: null };
  const quantile = mixtureQuantile(mixture, level);
  return { level, var: quantile, es: mixtureShortfall(mixture, level, quantile) };
}
