// The library's `simulate`: seeded returns from a model.
import { parameterNames, type Model } from '../../kernels/model.js';
import { compileFormula, compileSimulator } from '../../kernels/script/functions.js';
import { wholeWindowStartUp } from '../../kernels/start-up.js';
import { InputError } from '../errors.js';
import { seededDraws } from '../statistics/random.js';
import { fromReported, toReported } from '../fit/scaling.js';
import { checkOptionNames, wholeNumber } from '../options.js';
import { sum } from '../statistics/sums.js';
import { loadPlugins, type PluginOptions } from '../models/plugins.js';
import { checkPluginsUsed } from '../models/returns/models.js';
import { parseId } from '../models/returns/arch/ids.js';
import { buildModel } from '../models/returns/arch/models.js';
import { partsOf } from '../models/returns/plugins/loaded.js';

export interface SimulateOptions extends PluginOptions {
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
const [SHORTEST_BURN_IN, LONGEST_BURN_IN] = [5000, 200_000];
const TYPICAL_MEAN = 0.03;
/** A recursion starts from a variance of about one. Magnified this much, the path starts from below in any units. */
const MAGNIFICATION = 2 ** 40;

/** The values as the model has them, which differ from those given where it derives one from the others. */
const impliedBy = (model: Model, values: readonly number[]): number[] =>
  toReported(model, fromReported(model, values, [1]), [1]);

const agree = (implied: number, value: number): boolean => Math.abs(implied - value) <= 1e-9 * Math.abs(value) + 1e-15;

/** Fills in the parameters that are not given. A derived one that is given is met by scaling those it comes from. */
function complete(model: Model, given: readonly (number | undefined)[]): number[] {
  const typical = toReported(model, model.fixedStarts([TYPICAL_MEAN, 1])[0], [1]);
  const values = typical.map((value, at) => given[at] ?? value);
  const implied = impliedBy(model, values);
  const derived = values.findIndex((value, at) => Number.isFinite(implied[at]) && !agree(implied[at], value));
  if (derived < 0) return values;
  if (given[derived] === undefined) return values.with(derived, implied[derived]);
  const effects = values.map((_, at) =>
    given[at] === undefined ? implied[derived] - impliedBy(model, values.with(at, 0))[derived] : 0,
  );
  const factor = 1 + (values[derived] - implied[derived]) / sum(effects);
  return values.map((value, at) => (effects[at] === 0 ? value : value * factor));
}

/** The parameters in a broken constraint. A bound on one comes first, as it can make others undefined. */
function findBreach({ constraints, recursion }: Model, parameters: readonly number[]): string | undefined {
  const slackOf = ({ indices, weights, offset }: Model['constraints'][number]): number =>
    indices.reduce((slack, index, term) => slack + weights[term] * parameters[index], offset);
  const ordered = constraints.toSorted((left, right) => left.indices.length - right.indices.length);
  const broken = ordered.find((rule) => slackOf(rule) < -1e-12) ?? ordered.find((rule) => Number.isNaN(slackOf(rule)));
  return broken?.indices.map((index) => /[a-z]+\d*/.exec(recursion.parameters[index].name)?.[0]).join(', ');
}

/** Whether every partial autocorrelation of an autoregression is below one in size. */
function isStationary(slopes: readonly number[]): boolean {
  const last = slopes.at(-1);
  if (last === undefined) return true;
  const shorter = slopes
    .slice(0, -1)
    .map((slope, lag, all) => (slope + last * all[all.length - 1 - lag]) / (1 - last ** 2));
  return Math.abs(last) < 1 && isStationary(shorter);
}

/** Long enough to forget the start. With a persistence of one, the path forgets it through its shocks alone. */
function burnInOf({ persistence, recursion }: Model, parameters: readonly number[]): number {
  const gap = 1 - compileFormula([persistence], recursion.parameters)(parameters)[0];
  return gap > 0 ? Math.min(LONGEST_BURN_IN, Math.max(SHORTEST_BURN_IN, Math.ceil(20 / gap))) : SHORTEST_BURN_IN;
}

export function simulate(options: SimulateOptions = {}): Simulation {
  checkOptionNames(options, ['model', 'params', 'days', 'seed', 'plugins']);
  const { model: id = 'ar0-garch-p1q1', params: given = {} } = options;
  const days = wholeNumber('days', options.days ?? 2000, 1, MOST_DAYS);
  const seed = wholeNumber('seed', options.seed ?? 1, 0, 2 ** 31 - 1);
  const scope = loadPlugins(options);
  const parts = partsOf(scope);
  const { errors, regressors } = parseId(id, parts);
  checkPluginsUsed({ ...scope, models: [id] });
  if (regressors.length > 0)
    throw new InputError('a model with regressors cannot be simulated, as nothing says how they move');
  const model = buildModel(id, [], parts);
  const names = parameterNames(model);
  checkOptionNames(given, names, 'parameter');
  for (const [name, value] of Object.entries(given)) {
    if (!Number.isFinite(value))
      throw new InputError(`the parameter ${name} must be a finite number, not ${String(value)}`);
  }

  const values = complete(
    model,
    names.map((name) => given[name]),
  );
  const listed = names.map((name, at) => `${name}=${Number(values[at].toPrecision(6))}`).join(', ');
  const parameters = fromReported(model, values, [MAGNIFICATION]);
  const breach = findBreach(model, parameters);
  if (breach) throw new InputError(`${id} with ${listed} breaks its constraint on ${breach}`);
  if (model.findFault?.(parameters))
    throw new InputError(`in ${id} with ${listed}, the plugin's density does not have mass 1, mean 0 and variance 1`);
  impliedBy(model, values).forEach((implied, at) => {
    if (agree(implied, values[at])) return;
    throw new InputError(
      `in ${id} with ${listed}, the other parameters make ${names[at]} ${Number(implied.toPrecision(6))}`,
    );
  });
  if (!isStationary(values.filter((_, at) => /^ar\d$/.test(names[at]))))
    throw new InputError(`in ${id} with ${listed}, the mean is not stationary`);

  const params = Object.fromEntries(names.map((name, at) => [name, values[at]]));
  const [distribution, draw] = [
    parts.distributions[errors].distribution((name) => params[name]),
    seededDraws(`simulation ${seed}`),
  ];
  const burnIn = burnInOf(model, parameters);
  const shocks = Float64Array.from({ length: burnIn + days }, () => distribution.quantile(draw()));
  const path = compileSimulator(model.recursion)(parameters, [0, 1, ...wholeWindowStartUp(0)], shocks).subarray(burnIn);
  if (!path.every(Number.isFinite)) throw new InputError(`${id} with ${listed} explodes`);
  return { model: id, params, seed, returns: Array.from(path, (value) => value / MAGNIFICATION) };
}
