// Seeded returns of several assets, from CCC, DCC, ADCC or the latent-factor model.
import { factorModel } from '../../../kernels/factor.js';
import type { Model } from '../../../kernels/model.js';
import { compileFilter, compileSimulator } from '../../../kernels/script/functions.js';
import { wholeWindowStartUp } from '../../../kernels/start-up.js';
import { InputError } from '../../errors.js';
import { seededDraws } from '../../statistics/random.js';
import { packed } from '../../statistics/linear-algebra.js';
import { checkOptionNames, wholeNumber } from '../../options.js';
import { normalDistribution } from '../../statistics/distributions.js';
import { buildModel } from '../returns/arch/models.js';
import { recurrenceOf } from './dynamic.js';
import { stagesOf } from './asset-window.js';
import { isPortfolioId, parseSpecification, type Specification } from './ids.js';
import { Correlation, triangleOf } from './matrices.js';
import { advance } from './recurrence.js';

export interface SimulateAssetsOptions {
  /** A `ccc`, `dcc`, `adcc` or `hrs` id. Default `dcc-p1q1`. */
  readonly model?: string;
  /** Default 3. */
  readonly assets?: number;
  /** Shared by all the assets. Any that are left out take values typical of daily returns in percent. */
  readonly params?: Readonly<Record<string, number>>;
  /** Defaults: 2,000 days and seed 1. */
  readonly days?: number;
  readonly seed?: number;
}

export interface AssetSimulation {
  readonly model: string;
  readonly params: Record<string, number>;
  readonly seed: number;
  readonly series: { readonly name: string; readonly returns: number[] }[];
}

const BURN_IN_DAYS = 1000;
const MOST_VALUES = 20_000_000;

const lags = (name: string, count: number, total: number): [string, number][] =>
  Array.from({ length: count }, (_, lag) => [`${name}${lag + 1}`, total / count]);

function typicalValues({ kind, p, q }: Specification): Record<string, number> {
  const own = { omega: 0.05, alpha1: 0.05, beta1: 0.9 };
  if (kind === 'hrs')
    return {
      loading: 0.8,
      ...own,
      ...Object.fromEntries([...lags('factor.alpha', q, 0.08), ...lags('factor.beta', p, 0.9)]),
    };
  const garch = [
    ...lags('alpha', q, own.alpha1),
    ...lags('gamma', kind === 'adcc' ? q : 0, 0.04),
    ...lags('beta', p, own.beta1),
  ];
  return {
    omega: own.omega,
    ...Object.fromEntries(garch),
    rho: 0.4,
    ...(kind !== 'ccc' && { a: 0.02, b: 0.95 }),
    ...(kind === 'adcc' && { g: 0.02 }),
  };
}

/** Standardized errors whose correlations follow the recursion, about a level of rho between every pair. */
function correlatedErrors(
  count: number,
  days: number,
  { rho, a = 0, b = 0, g = 0 }: Record<string, number>,
  normal: () => number,
): Float64Array[] {
  const [mean, correlation] = [triangleOf(count).fill(rho), new Correlation(count)];
  for (let at = 0; at < count; at++) mean[packed(at, at)] = 1;
  if (Number.isNaN(correlation.factorize(mean)))
    throw new InputError(`${count} assets cannot all have a correlation of ${rho}`);
  // E min(x, 0)·min(y, 0) for standard normals, in closed form.
  const lossMean = mean.map((r) => (Math.sqrt(1 - r * r) + r * (Math.PI - Math.acos(r))) / (2 * Math.PI));
  const delta = Math.max((0.5 + (count - 1) * lossMean[1]) / (1 + (count - 1) * rho), (0.5 - lossMean[1]) / (1 - rho));
  if (Math.min(a, b, g) < 0 || a + b + delta * g >= 1)
    throw new InputError(`a, b and g may not be negative, and a + b + ${delta.toFixed(3)}·g must be below 1`);
  const [errors, losses] = [0, 1].map(() => Array.from({ length: count }, () => new Float64Array(days)));
  const [recurrence, matrix] = [recurrenceOf({ errors, losses, mean, lossMean }, a, b, g), mean.slice()];
  for (let day = 0; day < days; day++) {
    correlation.factorize(matrix);
    const draws = errors.map(() => normal());
    for (let row = 0, cell = 0; row < count; row++) {
      let total = 0;
      for (let column = 0; column < row; column++) total += correlation.factor[cell++] * draws[column];
      errors[row][day] = (total + draws[row] / correlation.factor[cell++]) / correlation.roots[row];
      losses[row][day] = Math.min(errors[row][day], 0);
    }
    advance('wasm', matrix, recurrence, day, day + 1);
  }
  return errors;
}

export function simulateAssets(options: SimulateAssetsOptions = {}): AssetSimulation {
  checkOptionNames(options, ['model', 'assets', 'params', 'days', 'seed']);
  const { model: id = 'dcc-p1q1', params: given = {} } = options;
  const specification = typeof id === 'string' && isPortfolioId(id) ? parseSpecification(id) : undefined;
  if (!specification || !['ccc', 'dcc', 'adcc', 'hrs'].includes(specification.kind))
    throw new InputError(`several assets are simulated from ccc, dcc, adcc or hrs, not from ${id}`);
  const count = wholeNumber('assets', options.assets ?? 3, 2, 250);
  const days = BURN_IN_DAYS + wholeNumber('days', options.days ?? 2000, 1, Math.floor(MOST_VALUES / count));
  const seed = wholeNumber('seed', options.seed ?? 1, 0, 2 ** 31 - 1);
  const typical = typicalValues(specification);
  checkOptionNames(given, Object.keys(typical), 'parameter');
  const params = { ...typical, ...given };
  const names = Array.from({ length: count }, (_, at) => `asset${String(at + 1).padStart(String(count).length, '0')}`);
  const draw = seededDraws(`assets ${seed}`);
  const normal = (): number => normalDistribution.quantile(draw());

  const latent =
    specification.kind === 'hrs' ? factorModel(specification.id, specification.p, specification.q, names) : undefined;
  const model = latent ?? buildModel(stagesOf(specification)[0].model);
  const parameters = model.recursion.parameters.map(({ name }) => params[name] ?? params[name.split('.')[1]]);
  checkParameters(model, parameters, params);
  let paths: Float64Array[];
  if (latent) {
    const rows = new Float64Array(days * count);
    compileFilter(latent.recursion, latent.variances, [])(
      parameters,
      names.flatMap(() => [0, 1]),
      rows,
      days,
      {
        onDay: (day, [common, ...own]) => {
          const factor = Math.sqrt(common[day]) * normal();
          own.forEach(
            (variances, at) =>
              (rows[day * count + at] = params.loading * factor + Math.sqrt(variances[day]) * normal()),
          );
        },
      },
    );
    paths = names.map((_, at) => new Float64Array(days).map((_value, day) => rows[day * count + at]));
  } else {
    const simulator = compileSimulator(model.recursion);
    paths = correlatedErrors(count, days, params, normal).map((errors) =>
      simulator(parameters, [0, 1, ...wholeWindowStartUp(0)], errors),
    );
  }
  return {
    model: id,
    params,
    seed,
    series: names.map((name, at) => ({ name, returns: Array.from(paths[at].subarray(BURN_IN_DAYS)) })),
  };
}

function checkParameters(
  { constraints, recursion }: Model,
  parameters: readonly number[],
  params: Record<string, number>,
): void {
  const unreadable = Object.keys(params).find(
    (name) => !(Math.abs(params[name]) < 1e50) || typeof params[name] !== 'number',
  );
  if (unreadable) throw new InputError(`the parameter ${unreadable} must be a finite number`);
  const broken = constraints.find(
    ({ indices, weights, offset }) =>
      indices.reduce((slack, index, term) => slack + weights[term] * parameters[index], offset) < 0,
  );
  if (broken)
    throw new InputError(
      `the parameters break the constraint on ${broken.indices.map((index) => recursion.parameters[index].name).join(', ')}`,
    );
}
