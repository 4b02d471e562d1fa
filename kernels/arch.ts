// An ARCH model: an autoregressive mean, a variance recursion and a law for the errors.
import { toConstraint } from './constraints.js';
import type { Density } from './density/density.js';
import { add, multiply, square, subtract, sum, weighted } from './graph/arithmetic.js';
import { dailyVariable, lift, variable, type Expression } from './graph/expression.js';
import { Statistic, type Model } from './model.js';
import { connect, lagStates, type Track } from './recursion.js';
import { numbered, type Day, type Family, type Quantity } from './variance/family.js';
import { fixedShapes, randomShape, type Shape } from './variance/shapes.js';

export interface ArchParts {
  /** The number of lagged returns beside the constant, or null for a mean of zero. */
  readonly meanLags: number | null;
  readonly family: Family;
  readonly p: number;
  readonly q: number;
  readonly density: Density;
}

/** `y = mu + Σ ar·y + e`, where `e = √h·z`. */
export function archModel(id: string, { meanLags, family, p, q, density }: ArchParts): Model {
  const mu = meanLags === null ? [] : [variable('mu')];
  const ar = numbered('ar', meanLags ?? 0);
  const variance = family(p, q, density);
  const parameters = [...mu, ...ar, ...variance.parameters, ...density.parameters];

  const [windowMean, multiplier, observed] = [variable('window mean'), variable('multiplier'), dailyVariable('return')];
  const scaled = multiply(observed, multiplier);
  const remembered: [Expression[], Quantity][] = [];
  const lags = (count: number, quantity: Quantity): Expression[] => {
    const states = lagStates(count);
    if (count > 0) remembered.push([states, quantity]);
    return states;
  };

  const returns = lags(ar.length, { initial: windowMean, value: () => scaled, expected: () => mean });
  const mean: Expression = sum(mu, weighted(ar, returns));
  const startingVariance = add(1, square(subtract(windowMean, sum(mu, multiply(windowMean, sum(ar))))));
  const volatility = variance.next({ startingVariance, lags });
  const shock = subtract(scaled, mean);
  const day: Day = { ...volatility, shock, error: volatility.standardize(shock) };
  const tracks = remembered.map(([states, { initial, value, expected }]): Track => {
    const today = value(day);
    return connect({ lags: states, initial: lift(initial), value: today, expected: lift(expected?.(day) ?? today) });
  });

  const factor = variable('factor');
  const rescaled = new Map([...mu.map((node) => [node, multiply(node, factor)] as const), ...variance.rescale(factor)]);
  const start = (statistics: readonly number[], shape: Shape): number[] => {
    const slopes = ar.map(() => 0.3 * (shape.draw() - 0.5));
    const intercept = slopes.reduce(
      (left, slope) => left - slope * statistics[Statistic.mean],
      statistics[Statistic.mean],
    );
    return [
      ...mu.map(() => intercept + 0.2 * (shape.draw() - 0.5)),
      ...slopes,
      ...variance.start(shape),
      ...density.start(shape.draw),
    ];
  };

  const smooth = variance.smooth && density.smooth;
  const meanCount = mu.length + ar.length;
  // There is a kink wherever a residual is zero, so the mean moves, by about a standard error.
  const nudge: Model['nudge'] = (point, days, draw) =>
    point.map((value, at) => (at < meanCount ? value + (4 * draw() - 2) / Math.sqrt(days * meanCount) : value));
  // A large slope can turn the day before an outlier into a warning of it.
  const leap: Model['leap'] = (point, draw) => {
    const at = mu.length + Math.floor(draw() ** 2 * ar.length);
    return point.with(at, point[at] + (draw() < 0.5 ? -1 : 1) * (0.25 + 0.3 * draw()));
  };

  return {
    id,
    recursion: {
      parameters,
      statistics: [windowMean, multiplier],
      observations: [observed],
      tracks,
      logDensity: subtract(density.logDensity(day.error), multiply(0.5, day.logVariance)),
      mean,
      variance: day.variance,
      residual: day.error.value,
    },
    constraints: [...variance.constraints, ...density.constraints].map((slack) => toConstraint(slack, parameters)),
    smooth,
    persistence: variance.persistence,
    rescaled: { factors: [factor], parameters: parameters.map((parameter) => rescaled.get(parameter) ?? parameter) },
    meanLags: ar.length,
    nudge: smooth || meanCount === 0 ? undefined : nudge,
    leap: ar.length === 0 ? undefined : leap,
    fixedStarts: (statistics) => fixedShapes(p, q).map((shape) => start(statistics, shape)),
    randomStart: (statistics, draw) => start(statistics, randomShape(p, q, draw)),
  };
}
