// A model as the emitters see it: one day's step. Gradients, kernels and forecasts are all derived from this.
import { multiply } from './graph/arithmetic.js';
import { derivativeBy, total } from './graph/differentiate.js';
import { dailyVariable, type Expression } from './graph/expression.js';

/** A quantity whose earlier values the step uses. */
export interface Track {
  /** States that hold it one day ago, two days ago and so on. */
  readonly lags: readonly Expression[];
  /** What it is taken to be before the window. */
  readonly initial: Expression;
  /** Today's value. */
  readonly value: Expression;
  /** What stands in for it on a day that has not been observed. */
  readonly expected: Expression;
}

export interface Recursion {
  readonly parameters: readonly Expression[];
  /** Numbers that the host supplies with each window. */
  readonly statistics: readonly Expression[];
  /** Expected values that the host supplies for forecasts past tomorrow. */
  readonly expectations: readonly Expression[];
  /** Today's row of the data. */
  readonly observations: readonly Expression[];
  readonly tracks: readonly Track[];
  readonly logDensity: Expression;
  /** Today's conditional mean and variance, which use earlier days only. */
  readonly mean: Expression;
  readonly variance: Expression;
  /** Anything else about today's distribution that is stored with a forecast, by name. It has no units. */
  readonly details?: Readonly<Record<string, Expression>>;
  /** Whether it is too large to differentiate by each parameter in turn. Its curvature then comes from differences. */
  readonly large?: boolean;
  /** Today's standardized residual. */
  readonly residual: Expression;
}

export const lagStates = (count: number): Expression[] =>
  Array.from({ length: count }, (_, index) => dailyVariable(`lag${index + 1}`));

/** Gives a track's lags their rules: each day they shift by one. */
export function connect(track: Track): Track {
  track.lags.forEach((lag, index) => {
    lag.rule = { initial: track.initial, next: index === 0 ? track.value : track.lags[index - 1] };
  });
  return track;
}

/** What is known of a day before it is seen. */
export const oneStepForecastOf = ({ mean, variance, details }: Recursion): Expression[] => [
  mean,
  variance,
  ...Object.values(details ?? {}),
];

/** The derivative of a day's log density by each parameter. */
export const scores = ({ parameters, logDensity }: Recursion): Expression[] =>
  parameters.map((parameter) => derivativeBy(parameter)(logDensity));

/** The outer product of the scores summed over the window: its lower triangle, row by row. */
export const scoreProducts = (recursion: Recursion): Expression[] =>
  scores(recursion).flatMap((row, index, all) => all.slice(0, index + 1).map((column) => total(multiply(row, column))));

/** The second derivatives of the log-likelihood: their lower triangle, row by row. */
export function secondDerivatives({ parameters, logDensity }: Recursion): Expression[] {
  const derivatives = parameters.map(derivativeBy);
  return derivatives.flatMap((row, index) =>
    derivatives.slice(0, index + 1).map((column) => total(column(row(logDensity)))),
  );
}
