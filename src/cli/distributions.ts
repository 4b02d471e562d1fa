// The flags that say which portfolio, and under which distribution of its returns.
import { readWeights, remarksOnWeights, type ForecastOptions } from '../index.js';
import { textFlag } from './flags.js';
import { printNotes } from './reading.js';

export const jumpRiskFlag = {
  'jump-risk': textFlag('jump-risk', 'The VaR of jump models: mixture (default), or adjusted for skewness'),
};

export const portfolioFlags = {
  dist: textFlag('dist', 'Multivariate: normal (default), t8 or t6'),
  weights: textFlag('weights', 'Multivariate: equal (default), random[-SEED], random-daily[-SEED], or a file'),
};

type Options = Pick<ForecastOptions, 'jumpRisk' | 'dist' | 'weights'>;

export const weightsFrom = async (weights: string | undefined): Promise<Options['weights']> =>
  weights === undefined || /^(equal|random(-daily)?(-\d+)?)$/.test(weights) ? weights : readWeights(weights);

export async function distributionOptions({
  dist,
  weights,
  ...given
}: {
  readonly 'jump-risk'?: string;
  readonly dist?: string;
  readonly weights?: string;
}): Promise<Options> {
  const held = await weightsFrom(weights);
  printNotes({ notes: [], warnings: remarksOnWeights(held) });
  return {
    ...(given['jump-risk'] !== undefined && { jumpRisk: given['jump-risk'] as Options['jumpRisk'] }),
    dist: dist as Options['dist'],
    weights: held,
  };
}
