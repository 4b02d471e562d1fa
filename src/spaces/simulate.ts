// The library's `simulate`: seeded returns from a model.
import { parameterNames } from '../../kernels/model.js';
import { compileSimulator } from '../../kernels/script/functions.js';
import { InputError } from '../errors.js';
import { seededDraws } from '../fit/random.js';
import { fromReported, toReported } from '../fit/scaling.js';
import { checkOptionNames, wholeNumber } from '../options.js';
import { parseId } from './arch/ids.js';
import { buildModel } from './arch/models.js';
import { ERRORS } from './arch/parts.js';

export interface SimulateOptions {
  /** Default `ar0-garch-p1q1`. */
  readonly model?: string;
  /** By name, as `fit` reports them. Any that are left out take values typical of daily returns in percent. */
  readonly params?: Readonly<Record<string, number>>;
  /** Default 2,000. */
  readonly days?: number;
  /** Default 1. */
  readonly seed?: number;
}

export interface Simulation {
  readonly model: string;
  readonly params: Record<string, number>;
  readonly seed: number;
  readonly returns: number[];
}

const MOST_DAYS = 10_000_000;
const BURN_IN_DAYS = 5000;
const TYPICAL_MEAN = 0.03;
/** A recursion starts from a variance of about one. Magnified this much, the path starts from below in any units. */
const MAGNIFICATION = 2 ** 40;

export function simulate(options: SimulateOptions = {}): Simulation {
  checkOptionNames(options, ['model', 'params', 'days', 'seed']);
  const { model: id = 'ar0-garch-p1q1', params: given = {} } = options;
  const days = wholeNumber('days', options.days ?? 2000, 1, MOST_DAYS);
  const seed = wholeNumber('seed', options.seed ?? 1, 0, 2 ** 31 - 1);
  const { errors, regressors } = parseId(id);
  if (regressors.length > 0)
    throw new InputError('a model with regressors cannot be simulated, as nothing says how they move');
  const model = buildModel(id);
  const names = parameterNames(model);
  checkOptionNames(given, names, 'parameter');
  for (const [name, value] of Object.entries(given)) {
    if (!Number.isFinite(value))
      throw new InputError(`the parameter ${name} must be a finite number, not ${String(value)}`);
  }

  const typical = toReported(model, model.fixedStarts([TYPICAL_MEAN, 1])[0], [1]);
  const values = names.map((name, at) => given[name] ?? typical[at]);
  const implied = toReported(model, fromReported(model, values, [1]), [1]);
  const listed = names.map((name, at) => `${name}=${Number(values[at].toPrecision(6))}`).join(', ');
  const parameters = fromReported(model, values, [MAGNIFICATION]);
  for (const { indices, weights, offset } of model.constraints) {
    if (indices.reduce((slack, index, term) => slack + weights[term] * parameters[index], offset) >= -1e-12) continue;
    const involved = indices.map((index) => /[a-z]+\d*/.exec(model.recursion.parameters[index].name)?.[0]);
    throw new InputError(`${id} with ${listed} breaks its constraint on ${involved.join(', ')}`);
  }
  names.forEach((name, at) => {
    if (Math.abs(implied[at] - values[at]) <= 1e-9 * Math.abs(values[at]) + 1e-15) return;
    if (name in given)
      throw new InputError(
        `in ${id} with ${listed}, the other parameters make ${name} ${Number(implied[at].toPrecision(6))}`,
      );
    values[at] = implied[at];
  });

  const params = Object.fromEntries(names.map((name, at) => [name, values[at]]));
  const [law, draw] = [ERRORS[errors].law((name) => params[name]), seededDraws(`simulation ${seed}`)];
  const shocks = Float64Array.from({ length: BURN_IN_DAYS + days }, () => law.quantile(draw()));
  const path = compileSimulator(model.recursion)(parameters, [0, 1], shocks).subarray(BURN_IN_DAYS);
  if (!path.every(Number.isFinite)) throw new InputError(`${id} with ${listed} explodes`);
  return { model: id, params, seed, returns: Array.from(path, (value) => value / MAGNIFICATION) };
}
