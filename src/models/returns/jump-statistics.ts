// What a fitted jump model says of its sample: the figures that Lilla gives beside her Table 2.
import { parameterNames } from '../../../kernels/model.js';
import { raise } from '../../../kernels/raise.js';
import { compileFilter } from '../../../kernels/script/functions.js';
import { InputError } from '../../errors.js';
import { describeWindow, fromReported, scaleOf } from '../../fit/scaling.js';
import { jumpMoments } from '../../statistics/distributions/jumps.js';
import { mean } from '../../statistics/sums.js';
import type { JumpStatistics } from '../estimate.js';
import type { Design, Sample } from '../design.js';
import { returnsDataset, returnsModel } from './models.js';

/** @param reported the estimates, in the data's units */
export function jumpStatistics(
  { models: [id], startUp }: Design,
  sample: Sample,
  reported: readonly number[],
): JumpStatistics {
  const [model, dataset] = [returnsModel(id), returnsDataset(sample, [id])];
  const window = describeWindow(dataset, 0, sample.returns.length, startUp);
  if (typeof window === 'string') throw new InputError(window);
  const { recursion } = model;
  const filter = compileFilter(recursion, [recursion.variance, ...Object.values(recursion.details ?? {})], []);
  const parameters = fromReported(model, reported, window.multipliers);
  const [scaled, ...details] = filter(parameters, window.statistics, dataset.values, window.length).paths;
  const intensities = details[Object.keys(recursion.details ?? {}).indexOf('jump_intensity')];
  const variances = scaled.map((variance) => variance * scaleOf(window) ** 2);

  const { lambda0, rho, theta, delta2 } = Object.fromEntries(
    parameterNames(model).map((name, at) => [name, reported[at]]),
  );
  const moments = jumpMoments(theta, delta2);
  const meanStandardized = (order: keyof typeof moments): number =>
    mean(intensities.map((intensity, day) => (intensity * moments[order]) / raise(variances[day], order / 2)));
  const meanVariance = mean(intensities) * moments[2];
  return {
    unconditionalIntensity: lambda0 / (1 - rho),
    meanIntensity: mean(intensities),
    meanVariance,
    meanShare: meanStandardized(2),
    totalShare: meanVariance / mean(variances),
    meanSkewness: meanStandardized(3),
    meanKurtosis: 3 + meanStandardized(4),
  };
}
