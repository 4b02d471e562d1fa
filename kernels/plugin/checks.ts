// Tries a model with a plugin's part on made-up returns, to find the mistakes that would otherwise give wrong numbers.
import type { Density } from '../distribution/density.js';
import { Expectations } from '../distribution/expectation.js';
import { square } from '../graph/arithmetic.js';
import { ancestry, lift } from '../graph/expression.js';
import { parameterNames, type Model } from '../model.js';
import { compileFilter, compileFormula } from '../script/functions.js';

/** They cover both signs, with calm and rough spells, and a variance near one. */
const RETURNS = Array.from({ length: 120 }, (_, day) => 0.05 + Math.sin(day * day) * (1.3 + 0.6 * Math.sin(day / 9)));
const MEAN = 0.05;

/** No power of it is another, so a wrong exponent shows. */
const FACTOR = 3;

/** Rounding stays far below this, and a mistake far above. */
const AGREEMENT = 1e-7;

/** Far above the integrals' error, and too little to matter in a VaR. */
const MOMENT_TOLERANCE = 2e-3;

/** In place of random numbers: the usual start, and one to each side of it. */
export const DRAWS = [0.5, 0.31, 0.77];

const differs = (left: number, right: number): boolean => !(Math.abs(left - right) <= AGREEMENT * (1 + Math.abs(left)));

const listed = (names: readonly string[], values: readonly number[]): string =>
  names.map((name, at) => `${name}=${Number(values[at].toPrecision(4))}`).join(', ');

/** Gives a function that says why a density lacks mass 1, mean 0 or variance 1 at some parameters, if it does. */
export function momentCheck(density: Density): NonNullable<Density['findFault']> {
  const moments = new Expectations({ ...density, findFault: () => undefined }, density.parameters);
  [() => lift(1), lift, square].forEach((quantity) => moments.of(quantity));
  return (point) => {
    const found = moments.evaluate(point);
    const wrong = [1, 0, 1].findIndex((value, at) => !(Math.abs(found[at] - value) < MOMENT_TOLERANCE));
    if (wrong < 0) return undefined;
    const value = Number.isFinite(found[wrong]) ? Number(found[wrong].toPrecision(4)) : 'not finite';
    const names = density.parameters.map(({ name }) => name);
    const where = point.length > 0 ? ` at ${listed(names, point)}` : '';
    return `its ${['total probability', 'mean', 'variance'][wrong]} is ${value}${where}, and must be ${wrong === 1 ? 0 : 1}`;
  };
}

export function checkNames(model: Model, reserved: readonly string[]): void {
  const names = parameterNames(model);
  const twice = names.find((name, at) => names.indexOf(name) < at);
  if (twice) throw new Error(`two parameters are named ${twice}`);
  const taken = names.find((name) => reserved.includes(name));
  if (taken) throw new Error(`a parameter may not be named ${taken}, which is a column of a run`);
}

/** Throws if the model cannot be fitted, or would be reported wrongly. It must have no regressors. */
export function checkModel(model: Model): void {
  const { recursion, rescaled, report } = model;
  const names = recursion.parameters.map(({ name }) => name);
  const used = ancestry([recursion.logDensity, ...recursion.tracks.flatMap(({ initial, value }) => [initial, value])]);
  const idle = recursion.parameters.find((node) => !used.has(node));
  if (idle) throw new Error(`the parameter ${idle.name} is never used`);

  const statisticsAt = (factor: number): number[] => [MEAN * factor, factor, factor ** 2, MEAN * factor, 1];
  const [usual] = model.fixedStarts(statisticsAt(1));
  const broken = model.constraints.find(
    ({ indices, weights, offset }) =>
      indices.reduce((slack, index, at) => slack + weights[at] * usual[index], offset) < 0,
  );
  if (broken)
    throw new Error(
      `its usual start, ${listed(names, usual)}, breaks the constraint on ${broken.indices.map((index) => names[index]).join(', ')}`,
    );
  const filter = compileFilter(recursion, [recursion.mean, recursion.variance, recursion.logDensity], []);
  const run = (point: readonly number[], factor: number): Float64Array[] =>
    filter(point, statisticsAt(factor), RETURNS, RETURNS.length).paths;
  const isDefined = (point: readonly number[]): boolean => run(point, 1)[2].every(Number.isFinite);
  if (!isDefined(usual))
    throw new Error(
      `at its usual start, ${listed(names, usual)}, the variance is not positive or the likelihood is not finite`,
    );
  model.forecastPersistence?.(usual);

  const rescale = compileFormula(rescaled.parameters, recursion.parameters, rescaled.factors);
  const [toReported, toFitted] = [
    compileFormula(report.values, recursion.parameters),
    compileFormula(report.recovered, report.variables),
  ];
  // A parameter that is zero would hide a mistake in how it is rescaled.
  const points = [
    usual,
    usual.map((value) => value || 0.01),
    ...DRAWS.map((draw) => model.randomStart(statisticsAt(1), () => draw)),
  ];
  for (const point of points.filter(isDefined)) {
    const lost = toFitted(toReported(point)).findIndex((value, at) => differs(point[at], value));
    if (lost >= 0) throw new Error(`the function fitted does not undo the reported ${names[lost]}`);
    const [[means, variances], [otherMeans, otherVariances]] = [run(point, 1), run(rescale(point, [FACTOR]), FACTOR)];
    const wrong = means.some((mean, day) => differs(FACTOR * mean, otherMeans[day]))
      ? 'mean'
      : variances.some((variance, day) => differs(FACTOR ** 2 * variance, otherVariances[day])) && 'variance';
    if (wrong)
      throw new Error(
        `rescale or an initial value is wrong: with the returns multiplied by ${FACTOR}, the ${wrong} is not multiplied by ${wrong === 'mean' ? FACTOR : FACTOR ** 2}`,
      );
  }
}
