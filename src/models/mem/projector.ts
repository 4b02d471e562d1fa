// Runs the filters of multiplicative error models again, and takes them past tomorrow.
import { CAP } from '../../../kernels/constraints.js';
import { SHARED_COUNT, sharedByName } from '../../../kernels/mem.js';
import { parameterNames } from '../../../kernels/model.js';
import type { Dataset } from '../../backends/backend.js';
import { compileSimdFilter } from '../../backends/filter.js';
import { fromReported, scaleOf } from '../../fit/scaling.js';
import type { Design, Refit, Sample } from '../design.js';
import { projectorFrom, type Projector } from '../projection.js';
import { buildMem, formatMemId, parseMemId, wideRegressors } from './subsets.js';
import { describeMemWindow, memDataset, type MemWindow } from './window.js';

/** The slope on μ of what the regressors add to the next day's μ, and the mean of μ, over the window. */
function regressorResponse(
  { values, columns }: Dataset,
  { start, length, multipliers, statistics }: MemWindow,
  gammas: readonly number[],
  path: Float64Array,
): { slope: number; level: number } {
  let [level, squares, products] = [0, 0, 0];
  for (let day = 0; day < length; day++) level += path[day] / length;
  for (let day = 0; day < length; day++) squares += (path[day] - level) ** 2;
  gammas.forEach((gamma, at) => {
    for (let day = 0, column = at + 1; gamma !== 0 && day < length; day++) {
      const centred = values[(start + day) * columns + column] * multipliers[column] - statistics[2 * column];
      products += gamma * centred * (path[day] - level);
    }
  });
  return { slope: squares > 0 ? products / squares : 0, level };
}

export function memProjector(sample: Sample, design: Design): Projector {
  const regressors = wideRegressors(design);
  const [dataset, wide] = [memDataset(sample, regressors), buildMem(formatMemId(regressors), regressors)];
  const [filter, names] = [compileSimdFilter(wide.recursion, [wide.recursion.mean]), parameterNames(wide)];
  const windows = new WeakMap<Refit, MemWindow>();
  return projectorFrom(sample.returns, (id, { refit, parameter }) => {
    const window = windows.get(refit) ?? describeMemWindow(dataset, refit.start, refit.length, regressors);
    windows.set(refit, window);
    const own = parseMemId(id);
    const reported = names.map((name, at) =>
      at < SHARED_COUNT || own.includes(regressors[at - SHARED_COUNT]) ? parameter(name) : 0,
    );
    const parameters = fromReported(wide, reported, window.multipliers);
    const rows = dataset.values.subarray(refit.start * dataset.columns);
    const path = filter(parameters, window.statistics, rows, refit.length + refit.origins).slice();
    const toDeviation = parameter('kappa') * scaleOf(window);
    let response: ReturnType<typeof regressorResponse> | undefined;
    return {
      residuals: (first, origin) =>
        path
          .subarray(first - refit.start, origin + 1 - refit.start)
          .map((mu, day) => sample.returns[first + day] / (toDeviation * mu))
          // Between refits, μ may have fallen below zero for a day.
          .filter((_, day) => path[first - refit.start + day] > 0),
      // A regressor such as the range rises with the volatility, and carries much of its persistence. So an unseen one
      // is not held at its mean, but follows μ as it did in the window.
      daysAhead(origin, horizon, multistep) {
        response ??= regressorResponse(dataset, window, parameters.slice(SHARED_COUNT), path);
        const { omega, alpha, beta } = sharedByName(parameters);
        const persistence = Math.max(0, Math.min(CAP, alpha + beta + response.slope));
        const intercept = Math.max(0, omega - (persistence - alpha - beta) * response.level);
        const noise = multistep === 'expected' ? (persistence - beta) ** 2 / parameter('shape') : 0;
        const variances = new Float64Array(horizon);
        let mean = path[origin + 1 - refit.start];
        for (let day = 0, square = mean * mean; day < horizon; day++) {
          variances[day] = toDeviation ** 2 * square;
          square = intercept ** 2 + 2 * intercept * persistence * mean + (persistence ** 2 + noise) * square;
          mean = intercept + persistence * mean;
        }
        return { means: new Float64Array(horizon), variances };
      },
    };
  });
}
