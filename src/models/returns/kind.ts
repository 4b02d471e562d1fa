// Models of the returns, as a kind.
import { parameterNames, type Model } from '../../../kernels/model.js';
import { compileFilter, compileFormula } from '../../../kernels/script/functions.js';
import { SimdBackend } from '../../backends/simd.js';
import { labelOf } from '../../data/series.js';
import { InputError } from '../../errors.js';
import { describeWindow, factorsToDataUnits, loglikInDataUnits, scaleOf, toReported } from '../../fit/scaling.js';
import { maximize } from '../../fit/single.js';
import { inStandardOrder, withLongestMeans } from './arch/ids.js';
import { columnOf } from '../dataset.js';
import type { Estimate, Failure } from '../estimate.js';
import type { Design, Sample } from '../design.js';
import type { Kind } from '../kind.js';
import { ReturnsEstimator } from './estimator.js';
import {
  columnsOf,
  inGrid,
  returnsCandidates,
  returnsDataset,
  returnsModel,
  returnsTraits,
  SPECIALS,
} from './models.js';
import { jumpStatistics } from './jump-statistics.js';
import { partsOf } from './plugins/loaded.js';
import { ReturnsProjector } from './projector.js';
import { DegeneracyScreen } from './screen.js';
import { warningsOf } from './warnings.js';

/** IGARCH's persistence is 1, to within the error of an integral. */
const ROUNDING = 1e-9;

function check(sample: Sample, design: Design): void {
  const { models } = design;
  const columns = columnsOf(models);
  const users = models.filter((id) => columnsOf([id]).length > 0);
  const unsigned = new Set(users.flatMap((id) => returnsModel(id, columns, design).unsignedColumns));
  columns.forEach((name, index) => {
    const values = columnOf(sample, name);
    const subject = `the regressor ${JSON.stringify(name)}`;
    if (values.every((value) => value === values[0]))
      throw new InputError(`${subject} is constant, so it cannot be told from omega`);
    const row = values.findIndex((value) => value < 0);
    if (row < 0 || !unsigned.has(1 + index)) return;
    throw new InputError(
      `${subject} is ${values[row]} at ${labelOf(sample, row)}, and only egarch keeps the variance positive with negative values`,
    );
  });
}

/** The constraints take the errors as symmetric or normal. Forecasts take them as they are fitted, and so does this. */
function persistenceOf(model: Model, parameters: readonly number[]): Pick<Estimate, 'persistence' | 'warnings'> {
  const [constrained] = compileFormula([model.persistence], model.recursion.parameters)(parameters);
  if (!model.forecastPersistence) return { persistence: constrained };
  const persistence = model.forecastPersistence(parameters);
  if (!Number.isFinite(persistence)) {
    const warning = 'the tails are too heavy for a persistence to exist, so it is given as for normal errors';
    return { persistence: constrained, warnings: [warning] };
  }
  const explosion = 'the persistence under the fitted errors is over 1, so forecasts grow with the horizon';
  return { persistence, warnings: persistence > 1 + ROUNDING ? [explosion] : [] };
}

async function estimate(sample: Sample, design: Design): Promise<Estimate | Failure> {
  const {
    models: [id],
    starts,
    startUp,
  } = design;
  const nested = SPECIALS.get(id)?.contains;
  const candidates = returnsCandidates(nested ? [id, nested] : [id], design);
  const [{ model }] = candidates;
  const dataset = returnsDataset(sample, [id]);
  const window = describeWindow(dataset, 0, sample.returns.length, startUp);
  if (typeof window === 'string') throw new InputError(window);
  const cpu = new SimdBackend();
  cpu.load(dataset);
  const screen = new DegeneracyScreen(candidates, true, design);
  const result = maximize(candidates, dataset, window, { starts, screen });
  if (result.status === 'failed') return result;
  const reason = model.findFault?.(result.maximum.position);
  if (reason) return { status: 'failed', reason };
  const point = { window, parameters: result.maximum.position, origins: 1, loglik: NaN };
  let [mean, variance] = [NaN, NaN];
  cpu.forecast(model, [point], 1, (_fit, _origin, means, variances) => ([mean, variance] = [means[0], variances[0]]));

  // Loaded here, so that a sweep does not pay for its matrix library.
  const { standardErrors } = await import('../../fit/standard-errors.js');
  const { recursion } = model;
  const filter = compileFilter(recursion, [recursion.residual], []);
  const { persistence, warnings = [] } = persistenceOf(model, point.parameters);
  const parameters = toReported(model, point.parameters, factorsToDataUnits(window));
  return {
    status: result.status,
    loglik: loglikInDataUnits(point.loglik, window),
    parameters,
    ...(SPECIALS.get(id)?.family === 'jump' && { jumps: jumpStatistics(design, sample, parameters) }),
    errors: standardErrors(model, dataset, point),
    persistence,
    warnings: [...warnings, ...warningsOf(model, dataset, window, result)],
    residuals: filter(point.parameters, window.statistics, dataset.values, window.length).paths[0],
    meanLags: model.meanLags,
    forecast: { mean: mean * scaleOf(window), variance: variance * scaleOf(window) ** 2 },
  };
}

export const returnsKind: Kind = {
  claims: () => true,
  traits: returnsTraits,
  storedValues(id, design) {
    const model = returnsModel(id, undefined, design);
    const { parameters, details } = model.recursion;
    return {
      parameters: parameterNames(model),
      k: parameters.length,
      ...(details && { details: Object.keys(details) }),
    };
  },
  inStandardOrder: ({ models, plugins }) => [
    ...inStandardOrder(inGrid(models), partsOf({ plugins })),
    ...[...SPECIALS.keys()].filter((id) => models.includes(id)),
  ],
  check,
  recipes(design) {
    const columns = columnsOf(design.models);
    const longest = withLongestMeans(design.models);
    return design.models.map((id, at) => ({
      id,
      columns,
      build: () => returnsModel(id, columns, design),
      sweptAs: longest[at],
    }));
  },
  estimator: (design, runtime) => new ReturnsEstimator(design, runtime),
  projector: (sample, design, tools) => new ReturnsProjector(sample, design, tools),
  estimate,
};
