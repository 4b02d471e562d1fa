// A plugin's family, mean or distribution, in the form that the built-in ones have.
import type { Density } from '../distribution/density.js';
import { add, exp, multiply, positive, squareRoot } from '../graph/arithmetic.js';
import { ancestry, dailyVariable, type Expression } from '../graph/expression.js';
import { linearForm } from '../graph/linear.js';
import type { MeanModel } from '../mean/mean.js';
import {
  fromLogVariance,
  fromPower,
  fromVariance,
  type Linearity,
  type VarianceModel,
  type Volatility,
} from '../variance/family.js';
import { fixedShapes, totalOf, type Shape } from '../variance/shapes.js';
import type {
  DayVolatility,
  DistributionDefinition,
  FamilyDefinition,
  LaggedQuantity,
  MeanDefinition,
  ObservedDay,
} from './definitions.js';
import { agree, linearPart, standInOf, substitute, type StandIn } from './stand-in.js';
import type { Term } from './terms.js';
import { given, isSmooth, Translation } from './translation.js';

/** Each lag is a state in every kernel. This many hold a quarter of a year. */
const MOST_LAGS = 66;

const deviationOf = ({ level, logVariance, variance }: Volatility): Expression =>
  variance === positive(level) || variance === level ? squareRoot(variance) : exp(multiply(0.5, logVariance));

const volatilityTerms = (volatility: Volatility): DayVolatility => ({
  variance: given(volatility.variance),
  deviation: given(deviationOf(volatility)),
});

const dayTerms = (volatility: Volatility, shock: Expression, error: Expression): ObservedDay => ({
  ...volatilityTerms(volatility),
  shock: given(shock),
  error: given(error),
});

/** Usual starts are often zero, where a formula may have a simpler form than elsewhere. */
const OFF_ZERO = 0.0137;

const typicalValues = (parameters: readonly Expression[], start: readonly number[]): Map<Expression, number> =>
  new Map(parameters.map((node, at) => [node, start[at] + OFF_ZERO]));

/** Runs a step, and gives its result with the quantities whose lags it asked for. */
function takeStep<Day>(
  translation: Translation,
  step: (lags: (count: number, quantity: LaggedQuantity<Day>) => Term[]) => unknown,
  remember: (count: number, initial: Expression, quantity: LaggedQuantity<Day>) => Expression[],
): { result: Expression; quantities: LaggedQuantity<Day>[]; lags: Set<Expression> } {
  const [quantities, lags] = [[] as LaggedQuantity<Day>[], new Set<Expression>()];
  let isOver = false;
  const result = step((count, quantity) => {
    if (isOver) throw new Error("lags is called inside a quantity's value, and not in next itself");
    if (!Number.isInteger(count) || count < 0 || count > MOST_LAGS || typeof quantity?.value !== 'function')
      throw new Error(`lags takes a count from 0 to ${MOST_LAGS}, and a quantity with initial and the function value`);
    const states = remember(count, translation.fixed(quantity.initial, "a quantity's initial"), quantity);
    if (count > 0) quantities.push(quantity);
    for (const state of states) lags.add(state);
    return states.map(given);
  });
  isOver = true;
  return { result: translation.of(result, 'next'), quantities, lags };
}

function linearityOf(standIns: readonly (StandIn | undefined)[], power: Expression): Linearity {
  if (!standIns.every((standIn) => standIn !== undefined)) return 'none';
  const usesLags = standIns.some((standIn) => standIn.usesLags);
  if (power.value === 2) return usesLags ? 'lags' : 'level';
  // The expected variance is known for news that is added to ln h, or that multiplies σ^δ.
  const needed = power.value === 0 ? 'constant' : 'proportional';
  const effects = standIns.flatMap((standIn) => standIn.effects);
  return !usesLags && effects.length > 0 && effects.every((effect) => effect === needed) ? 'level' : 'none';
}

export function familyFrom(definition: FamilyDefinition, p: number, q: number): VarianceModel {
  const translation = new Translation(definition, ['next', 'rescale', 'start'], ['persistence', 'power', 'contains']);
  const { parameters, constraints, report } = translation;
  const power = translation.fixed(definition.power ?? 2, 'power');
  if ((power.value ?? 0) < 0) throw new Error('power may not be negative');
  const volatilityOf = (level: Expression): Volatility =>
    power.value === 0
      ? fromLogVariance(level)
      : { ...(power.value === 2 ? fromVariance(positive(level)) : fromPower(positive(level), power)), level };
  const start = ({ shocks, memory, level, draw }: Shape): number[] =>
    translation.checkStart(
      definition.start({ intercept: level * (1 - totalOf(shocks) - totalOf(memory)), shocks, memory, draw }),
    );
  type Quantity = LaggedQuantity<ObservedDay & { level: Term }>;
  const valueOn = (quantity: Quantity, volatility: Volatility, shock: Expression, error: Expression): Expression =>
    translation.of(
      quantity.value({ ...dayTerms(volatility, shock, error), level: given(volatility.level) }),
      "a quantity's value",
    );

  const model = {
    parameters,
    constraints,
    report,
    smooth: true,
    persistence: translation.fixed(definition.persistence, 'persistence'),
    power,
    start,
    rescale: translation.rescaling(definition.rescale),
    next: (({ lags: remember, startingVariance, regressors, expectation }) => {
      const expected = new Map<Quantity, Expression>();
      const { result, quantities, lags } = takeStep<ObservedDay & { level: Term }>(
        translation,
        (ask) => definition.next({ lags: ask, startingVariance: given(startingVariance) }),
        (count, initial, quantity) =>
          remember(count, {
            initial,
            value: (day) => valueOn(quantity, day, day.shock, day.error.value),
            expected: () => expected.get(quantity) ?? initial,
          }),
      );
      const level = regressors.reduce((total, term) => add(term, total), result);
      const trial = {
        error: dailyVariable('z'),
        level: dailyVariable('level'),
        lags,
        typical: typicalValues(parameters, start(fixedShapes(p, q)[0])),
      };
      const unknown = volatilityOf(trial.level);
      const shock = multiply(trial.error, deviationOf(unknown));
      const values = quantities.map((quantity) => valueOn(quantity, unknown, shock, trial.error));
      const standIns = values.map((value) =>
        ancestry([value]).has(startingVariance) ? undefined : standInOf(value, trial, expectation),
      );
      standIns.forEach(
        (standIn, at) => standIn && expected.set(quantities[at], substitute(standIn.expected, trial.level, level)),
      );
      model.smooth = isSmooth([result, ...values]);
      const isLinear = [...linearForm(result, (node) => !node.daily).terms.keys()].every((term) => lags.has(term));
      return { ...volatilityOf(level), linearity: isLinear && lags.size > 0 ? linearityOf(standIns, power) : 'none' };
    }) satisfies VarianceModel['next'] as VarianceModel['next'],
  };
  return model;
}

export function meanFrom(definition: MeanDefinition): MeanModel {
  const translation = new Translation(definition, ['next', 'rescale', 'start']);
  const { parameters, constraints, report } = translation;
  const start: MeanModel['start'] = (windowMean, draw) =>
    translation.checkStart(definition.start({ windowMean, draw }));
  type Quantity = LaggedQuantity<ObservedDay & { observed: Term }>;
  const valueOn = (quantity: Quantity, day: ObservedDay, observed: Expression): Expression =>
    translation.of(quantity.value({ ...day, observed: given(observed) }), "a quantity's value");

  const next: MeanModel['next'] = ({ lags: remember, volatility, windowMean }) => {
    const expected = new Map<Quantity, Expression>();
    const {
      result: mean,
      quantities,
      lags,
    } = takeStep<ObservedDay & { observed: Term }>(
      translation,
      (ask) => definition.next({ lags: ask, windowMean: given(windowMean), ...volatilityTerms(volatility) }),
      (count, initial, quantity) =>
        remember(count, {
          initial,
          value: (day, observed) => valueOn(quantity, dayTerms(day, day.shock, day.error.value), observed),
          expected: () => expected.get(quantity) ?? initial,
        }),
    );
    const error = dailyVariable('z');
    const shock = multiply(error, deviationOf(volatility));
    const values = quantities.map((quantity) =>
      valueOn(quantity, dayTerms(volatility, shock, error), add(mean, shock)),
    );
    const typical = typicalValues(
      parameters,
      start(0, () => 0.5),
    );
    // The variance's own recursion is no part of the mean's form.
    const apart = (node: Expression): Expression => substitute(node, volatility.level, dailyVariable('level'));
    values.forEach((value, at) => expected.set(quantities[at], substitute(value, error, 0)));
    model.smooth = isSmooth([mean, ...values].map(apart));
    // Only a quantity that is linear in the error is expected to be what it is when the error is zero.
    const forecastsAhead = values
      .map(apart)
      .every((value) => agree(value, add(substitute(value, error, 0), linearPart(value, error)), error, typical));
    const isLinear = [mean, ...expected.values()].every((value) =>
      [...linearForm(value, (node) => !node.daily).terms.keys()].every(
        (term) => lags.has(term) || ![...ancestry([term])].some((node) => lags.has(node)),
      ),
    );
    return { mean, forecastsAhead: forecastsAhead && isLinear };
  };
  const model = {
    parameters,
    constraints,
    report,
    smooth: true,
    lagCount: 0,
    start,
    startingMean: (windowMean: Expression): Expression => windowMean,
    rescale: translation.rescaling(definition.rescale),
    next,
  };
  return model;
}

export function densityFrom(definition: DistributionDefinition): Density {
  const translation = new Translation(definition, ['logDensity', 'start']);
  const { parameters, constraints, report } = translation;
  const logDensityAt = (error: Expression): Expression =>
    translation.of(definition.logDensity(given(error)), 'logDensity');
  return {
    parameters,
    constraints,
    report,
    smooth: isSmooth([logDensityAt(dailyVariable('z'))]),
    start: (draw) => translation.checkStart(definition.start({ draw })),
    logDensity: ({ value }) => logDensityAt(value),
  };
}
