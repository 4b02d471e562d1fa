// Multiplicative error models, as a kind.
import { memParameterNames } from '../../../kernels/mem.js';
import { compileFilter, compileFormula } from '../../../kernels/script/functions.js';
import { InputError } from '../../errors.js';
import { factorsToDataUnits, scaleOf, toReported } from '../../fit/scaling.js';
import { maximize } from '../../fit/single.js';
import { logLessDigamma, shapeInformation } from '../../statistics/gamma-shape.js';
import { normalDistribution } from '../../statistics/distributions.js';
import type { Estimate, Failure } from '../estimate.js';
import type { Design, Sample } from '../design.js';
import type { Kind } from '../kind.js';
import { MEASURES } from '../realized.js';
import { adapt, findRegressorFault } from './adaptation.js';
import { MEM_DETAILS, MemEstimator } from './estimator.js';
import { FOCUSED_CRITERIA } from './focus.js';
import { completeFit, NOT_POSITIVE } from './gamma.js';
import { memProjector } from './projector.js';
import {
  buildMem,
  fittedIds,
  formatMemId,
  inSubsetOrder,
  memCandidates,
  NARROW,
  parseMemId,
  regressorNamed,
  STANDARD_REGRESSORS,
  wideRegressors,
} from './subsets.js';
import { describeMemWindow, memDataset } from './window.js';

async function estimate(sample: Sample, { models: [id], starts }: Design): Promise<Estimate | Failure> {
  const regressors = parseMemId(id);
  const candidates = memCandidates([id], regressors);
  const [{ model }] = candidates;
  const dataset = memDataset(sample, regressors);
  const window = describeMemWindow(dataset, 0, sample.returns.length, regressors);
  const result = maximize(candidates, dataset, window, { starts });
  if (result.status === 'failed') return result;
  const { position, loglik: reached } = result.maximum;
  const { recursion } = model;
  const [path, ratios] = compileFilter(recursion, [recursion.mean, recursion.residual], [])(
    position,
    window.statistics,
    dataset.values,
    window.length + 1,
  ).paths;
  const fit = completeFit(window, reached, path, sample.returns);
  if (typeof fit === 'string') return { status: 'failed', reason: fit };
  const mu = path[window.length] * scaleOf(window);
  if (!(mu > 0)) return { status: 'failed', reason: NOT_POSITIVE };

  const { standardErrors } = await import('../../fit/standard-errors.js');
  const { shape, loglik, kappa } = fit;
  const atShape = { ...window, statistics: window.statistics.with(-1, shape) };
  const { hessian, opg, robust } = standardErrors(model, dataset, { window: atShape, parameters: position });
  // The shape is orthogonal to the other parameters, so its errors stand alone.
  const residuals = ratios.subarray(0, window.length);
  const scores = residuals.reduce(
    (total, error) => total + (logLessDigamma(shape) + Math.log(error) + 1 - error) ** 2,
    0,
  );
  const curvature = window.length * shapeInformation(shape);
  return {
    status: result.status,
    loglik,
    parameters: [...toReported(model, position, factorsToDataUnits(window)), shape],
    errors: {
      hessian: hessian && [...hessian, 1 / Math.sqrt(curvature)],
      opg: opg && [...opg, 1 / Math.sqrt(scores)],
      robust: robust && [...robust, Math.sqrt(scores) / curvature],
    },
    persistence: compileFormula([model.persistence], recursion.parameters)(position)[0],
    residuals,
    meanLags: 0,
    forecast: { mean: 0, variance: (kappa * mu) ** 2 },
  };
}

export const memKind: Kind = {
  claims: (id) => id === NARROW || id.startsWith(`${NARROW}+`),
  traits: (id) => ({
    family: 'mem',
    target: 'realized volatility',
    needs: [...new Set(['rv', ...parseMemId(id).flatMap((name) => regressorNamed(name).needs)])],
    droppedDays: 0,
    distribution: () => normalDistribution,
    realizedForecast: (value) => value('forecast') ** 2 * (1 + 1 / value('shape')),
    averagesDeviations: true,
    criteria: FOCUSED_CRITERIA,
    shown: { fits: ['shape', 'kappa', 'fic_mse', 'fic_mae'], forecasts: ['forecast'] },
  }),
  storedValues(id) {
    const parameters = [...memParameterNames(parseMemId(id)), 'shape'];
    return { parameters, k: parameters.length, details: MEM_DETAILS };
  },
  inStandardOrder: ({ models }) => inSubsetOrder(models),
  regressorColumns: ({ regressors = [] }) =>
    regressors.filter((name) => !STANDARD_REGRESSORS.includes(name) && !MEASURES.includes(name)),
  essentialModels: ({ isLenient }) => (isLenient ? [NARROW] : undefined),
  adapt,
  check(sample, design) {
    const fault = findRegressorFault(sample, wideRegressors(design));
    if (fault) throw new InputError(`${fault} in ${JSON.stringify(sample.name)}`);
  },
  recipes(design) {
    const columns = wideRegressors(design);
    return fittedIds(design).map((id) => ({
      id,
      columns,
      build: () => buildMem(id, columns),
      sweptAs: formatMemId(columns),
    }));
  },
  estimator: (design, runtime) => new MemEstimator(design, runtime),
  estimate,
  projector: memProjector,
};
