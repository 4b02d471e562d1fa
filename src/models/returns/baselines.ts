// The two forecasts that risk desks compare all others with, as a kind. Each is a GARCH(1,1) without a mean whose
// parameters are set and not searched for, so its filter, forecasts and paths are that model's.
import { parameterNames } from '../../../kernels/model.js';
import type { Dataset, Window } from '../../backends/backend.js';
import { compileSimdFilter, type SimdFilter } from '../../backends/filter.js';
import { describeWindow, fromReported, loglikInDataUnits, peaksOf, scaleOf } from '../../fit/scaling.js';
import { findForecastFault } from '../../fit/soundness.js';
import { normalDistribution } from '../../statistics/distributions.js';
import { BASELINE_IDS } from '../benchmarks.js';
import type { Design } from '../design.js';
import type { Estimator, Kind, Runtime } from '../kind.js';
import type { Projector } from '../projection.js';
import { buildModel } from './arch/models.js';
import { returnsDataset } from './models.js';
import { ReturnsProjector } from './projector.js';

const GARCH = 'zero-garch-p1q1';

/** J.P. Morgan's RiskMetrics (1996) chose it for daily returns. */
const DECAY = 0.94;

/** From the window's mean square to omega, alpha and beta. Historical simulation holds the variance still. */
const BASELINES = new Map<string, (meanSquare: number) => number[]>([
  ['ewma', () => [0, 1 - DECAY, DECAY]],
  ['hs', (meanSquare) => [meanSquare, 0, 0]],
]);

function estimator({ models, startUp }: Design, { pause }: Runtime): Estimator {
  const model = buildModel(GARCH);
  let filter: SimdFilter | undefined;
  const run = ({ values }: Dataset, window: Window, reported: number[], days: number): Float64Array => {
    filter ??= compileSimdFilter(model.recursion, [model.recursion.logDensity, model.recursion.variance]);
    const parameters = fromReported(model, reported, window.multipliers);
    return filter(parameters, window.statistics, values.subarray(window.start), days);
  };
  return {
    async fit(sample, blocks, recorder) {
      const [dataset, refits] = [returnsDataset(sample, []), blocks.flat()];
      await pause?.();
      for (const refit of refits) {
        const window = describeWindow(dataset, refit.start, refit.length, startUp);
        models.forEach((id, place) => {
          if (typeof window === 'string') return recorder.fail(refit, place, window);
          const unit = scaleOf(window) ** 2;
          const values = BASELINES.get(id)?.((1 + window.statistics[0] ** 2) * unit) ?? [];
          const rows = run(dataset, window, values, refit.length + refit.origins);
          let total = 0;
          for (let day = 0; day < refit.length; day++) total += rows[2 * day];
          const loglik = loglikInDataUnits(total, window);
          peaksOf(dataset, window, refit.origins).forEach((peak, day) => {
            const scaled = rows[2 * (refit.length + day) + 1];
            const fault = Number.isFinite(loglik) ? findForecastFault(0, scaled, peak) : 'the variance vanishes';
            recorder.record(refit, place, day, {
              status: 'converged',
              loglik,
              mean: 0,
              variance: scaled * unit,
              values,
              fault,
            });
          });
        });
      }
      recorder.advance(refits.length);
    },
  };
}

export const baselineKind: Kind = {
  claims: (id) => BASELINES.has(id),
  traits: (id) => ({
    family: id,
    target: 'returns',
    needs: [],
    hasStartUp: true,
    droppedDays: 0,
    distribution: () => normalDistribution,
    ...(id === 'hs' && { ownTail: 'fhs' }),
  }),
  storedValues: (id) => ({ parameters: parameterNames(buildModel(GARCH)), k: id === 'hs' ? 1 : 0, exact: true }),
  inStandardOrder: ({ models }) => BASELINE_IDS.filter((id) => models.includes(id)),
  whyNoStarts: 'a baseline is not searched for',
  check: () => undefined,
  recipes: () => [],
  estimator,
  estimate: 'a baseline has nothing to estimate: sweep it, or fit ar0-igarch-p1q1 for an estimated decay',
  projector(sample, design, tools): Projector {
    const garch = new ReturnsProjector(sample, { ...design, models: [GARCH] }, tools);
    return {
      forecast: (_id, ...rest) => garch.forecast(GARCH, ...rest),
      filter: (_id, fit) => garch.filter(GARCH, fit),
    };
  },
  onCpu: 'the baselines are computed on the CPU',
};
