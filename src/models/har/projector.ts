// Runs stored regressions again, for their residuals and their forecasts past tomorrow.
import { raise } from '../../../kernels/raise.js';
import { mean } from '../../statistics/sums.js';
import type { Design, Sample } from '../design.js';
import { projectorFrom, type Projector } from '../projection.js';
import { unitsOf } from '../realized.js';
import { growthAhead } from './ahead.js';
import { predict } from './least-squares.js';
import { DROPPED_DAYS, regressionOf, regressorNames, variablesOf } from './regressions.js';
import { scalingFrom } from './scaling.js';

export function regressionProjector(sample: Sample, { models, jumpLevel }: Design): Projector {
  const prepared = models.map((id) => {
    const regression = regressionOf(id);
    const variables = variablesOf(sample, regression, jumpLevel);
    return { regression, variables, names: regressorNames(regression), scalingOf: scalingFrom(sample, variables) };
  });
  return projectorFrom(sample.returns, (id, { refit, parameter }) => {
    const { regression, variables, names, scalingOf } = prepared[models.indexOf(id)];
    const [coefficients, firstTarget] = [names.map(parameter), refit.start + DROPPED_DAYS];
    const scaling = scalingOf(coefficients, firstTarget, refit.origin + 1);
    const { variance: factor } = scaling(raise(unitsOf(sample).returns, -2));
    const varianceAfter = (origin: number): number => factor * Math.exp(predict(variables, coefficients, origin));
    return {
      residuals: (first, origin) =>
        new Float64Array(origin + 1 - first - DROPPED_DAYS).map((_, at) => {
          const day = first + DROPPED_DAYS + at;
          return sample.returns[day] / Math.sqrt(varianceAfter(day - 1));
        }),
      daysAhead(origin, horizon, multistep) {
        const fit = {
          coefficients,
          errorVariance: multistep === 'expected' ? parameter('sigma2') : 0,
          means: variables.regressors.map((values) => mean(values.subarray(firstTarget - 1, refit.origin))),
          meanLogVariance: mean(variables.logVariance.subarray(firstTarget - 1, refit.origin)),
        };
        const [growth, tomorrow] = [growthAhead(regression, variables, fit, horizon)(origin), varianceAfter(origin)];
        return { means: new Float64Array(horizon), variances: growth.map((ratio) => ratio * tomorrow) };
      },
    };
  });
}
