// An ARCH model: a mean, a variance recursion with any regressors, and a distribution for the errors.
import { dataColumns, inputsOf } from './columns.js';
import { toConstraint, toIdentification } from './constraints.js';
import { raise } from './raise.js';
import type { VarianceModel } from './variance/family.js';
import type { Density } from './distribution/density.js';
import { Expectations } from './distribution/expectation.js';
import { divide, multiply, subtract, weighted } from './graph/arithmetic.js';
import { lift, variable, type Expression } from './graph/expression.js';
import { power } from './graph/special.js';
import type { MeanModel } from './mean/mean.js';
import type { Model } from './model.js';
import { joinReports } from './parameters.js';
import { connect, lagStates, type Track } from './recursion.js';
import { startUpInputs } from './start-up.js';
import { deriveCorrection } from './variance/expected.js';
import type { FilteredDay, Family, Quantity } from './variance/family.js';
import { deriveResponses } from './variance/responses.js';
import { fixedShapes, randomShape } from './variance/shapes.js';

export interface ArchParts {
  readonly mean: MeanModel;
  readonly family: Family;
  readonly p: number;
  readonly q: number;
  readonly density: Density;
  /** The number of columns in the data, and those of them that enter the variance. */
  readonly columnCount: number;
  readonly regressors: readonly { readonly name: string; readonly column: number }[];
}

function once<Value>(make: () => Value): () => Value {
  let made: Value | undefined;
  return () => (made ??= make());
}

/**
 * There is a kink wherever a residual is zero, so the mean's parameters, which come first, move by up to two standard
 * errors. A search stops at the first ripple that it meets, so some move by much less, to meet the inner ones.
 */
const acrossKinks =
  (count: number, { parameters, perturb }: VarianceModel): Model['smallPerturbation'] =>
  (point, days, draw) => {
    const reach = (0.5 * raise(4, draw())) / Math.sqrt(days * count);
    const moved = point.map((value, at) => (at < count ? value + reach * (2 * draw() - 1) : value));
    if (perturb)
      moved.splice(count, parameters.length, ...perturb(point.slice(count, count + parameters.length), draw));
    return moved;
  };

/** The maxima multiply with the lags, as the weight can sit on any of them. This is 16 for orders 3 and 76 for orders 5. */
const coldStartsOf = (p: number, q: number): number => 2.5 + 1.5 * Math.max(0, p + q - 3) ** 2;

/** `y = mean + e`, where `e = √h·z`. */
export function archModel(
  id: string,
  { mean: meanModel, family, p, q, density, columnCount, regressors }: ArchParts,
): Model {
  const variance = family(p, q, density);
  const loadings = regressors.map(({ name }) => variable(`x_${name}`));
  const parts = [meanModel, variance, { parameters: loadings }, density];
  const parameters = parts.flatMap((part) => part.parameters);

  const columns = dataColumns(columnCount);
  const [{ scaled, mean: windowMean, factor }] = columns;
  const startUp = startUpInputs(windowMean);
  const remembered: [Expression[], Quantity][] = [];
  const lags = (count: number, quantity: Quantity): Expression[] => {
    const states = lagStates(count);
    if (count > 0) remembered.push([states, quantity]);
    return states;
  };

  const sources = regressors.map(({ column }) => columns[column]);
  const yesterday = sources.flatMap((source) =>
    lags(1, { initial: source.mean, value: () => source.scaled, expected: () => source.mean }),
  );
  const expectations = new Expectations(density, parameters);
  const firstOfVariance = remembered.length;
  const volatility = variance.next({
    startingVariance: startUp.variance(meanModel.startingMean(windowMean)),
    lags,
    regressors: weighted(loadings, yesterday),
    expectation: (quantity) => expectations.of(quantity),
  });
  const ofVariance = remembered.slice(firstOfVariance);
  const firstOfMean = remembered.length;
  const { mean, forecastsAhead } = meanModel.next({
    windowMean,
    volatility,
    lags: (count, quantity) => lags(count, { ...quantity, value: (today) => quantity.value(today, scaled) }),
  });
  // The mean may use the variance, but its lags come first, as its parameters do.
  remembered.unshift(...remembered.splice(firstOfMean));
  const shock = subtract(scaled, mean);
  const day: FilteredDay = { ...volatility, shock, error: volatility.standardize(shock) };
  const tracks = remembered.map(([states, { initial, value, expected }]): Track => {
    const today = value(day);
    return connect({ lags: states, initial: lift(initial), value: today, expected: lift(expected?.(day) ?? today) });
  });

  const rescaled = new Map([
    ...meanModel.rescale(factor),
    ...variance.rescale(factor),
    ...loadings.map(
      (node, at) => [node, divide(multiply(node, power(factor, variance.power)), sources[at].factor)] as const,
    ),
  ]);
  const randomVariance = variance.randomStart ?? ((draw: () => number) => variance.start(randomShape(p, q, draw)));
  const start = (statistics: readonly number[], own: readonly number[], draw: () => number): number[] => {
    const point = meanModel.start(statistics[0], draw);
    point.push(...own);
    for (let at = 0; at < loadings.length; at++) point.push(0.5 * raise(draw(), 6));
    point.push(...density.start(draw));
    return point;
  };
  const inLogs = variance.power.value === 0;
  const smooth = meanModel.smooth && variance.smooth && density.smooth;
  const { linearity = 'level' } = volatility;
  // A sweep needs neither of these, so they are derived when first used.
  const responses = once(() => {
    const lagged = ofVariance.map(([states, quantity]) => ({ lags: states, quantity }));
    return deriveResponses({ volatility, inLogs, lagged }, parameters, expectations.variables);
  });
  const correction = once(() => deriveCorrection(responses(), density, parameters, variance.power));

  return {
    id,
    recursion: {
      parameters,
      ...inputsOf(columns, startUp.statistics),
      expectations: expectations.variables,
      tracks,
      logDensity: subtract(density.logDensity(day.error), multiply(0.5, day.logVariance)),
      mean,
      variance: day.variance,
      residual: day.error.value,
    },
    constraints: [
      ...meanModel.constraints,
      ...variance.constraints,
      ...(inLogs ? [] : loadings),
      ...density.constraints,
    ].map((slack) => toConstraint(slack, parameters)),
    identification: variance.identification && toIdentification(variance.identification, parameters),
    mayBeChaotic: variance.forgetting !== undefined,
    forgetting: variance.forgetting && toConstraint(variance.forgetting, parameters),
    coldStarts: coldStartsOf(p, q),
    smooth,
    persistence: variance.persistence,
    forecastPersistence:
      linearity === 'level'
        ? (values) => responses().responses(values, expectations.evaluate(values)).persistence
        : undefined,
    findFault:
      density.findFault && ((values) => density.findFault?.(values.slice(values.length - density.parameters.length))),
    forecastsAhead: forecastsAhead && linearity !== 'none',
    rescaled: {
      factors: columns.map((column) => column.factor),
      parameters: parameters.map((parameter) => rescaled.get(parameter) ?? parameter),
    },
    report: joinReports(parts),
    expect: (values) => expectations.evaluate(values),
    correction: variance.power.value === 2 ? undefined : (...given) => correction()(...given),
    unsignedColumns: inLogs ? [] : regressors.map(({ column }) => column),
    meanLags: meanModel.lagCount,
    smallPerturbation:
      smooth || meanModel.parameters.length === 0 ? undefined : acrossKinks(meanModel.parameters.length, variance),
    largePerturbation: meanModel.largePerturbation,
    fixedStarts: (statistics) => fixedShapes(p, q).map((shape) => start(statistics, variance.start(shape), shape.draw)),
    randomStart: (statistics, draw) => start(statistics, randomVariance(draw), draw),
  };
}
