// One day of a simulated path. It is the model's own step, with drawn returns in the place of the observed ones.
import { add, multiply, squareRoot, subtract } from './graph/arithmetic.js';
import { dailyVariable, rewriter, type Expression } from './graph/expression.js';
import type { Recursion } from './recursion.js';

export interface PathStep {
  /** The parameters, and then the window's statistics. */
  readonly fixed: readonly Expression[];
  /** The lags of each track in turn, and their values tomorrow. */
  readonly states: readonly Expression[];
  readonly next: readonly Expression[];
  /** The day's random numbers, and the scaled returns that they cause. */
  readonly draws: readonly Expression[];
  readonly returns: readonly Expression[];
  readonly mean: Expression;
  readonly variance: Expression;
}

export const statesOf = ({ tracks }: Recursion): Expression[] => tracks.flatMap(({ lags }) => lags);

/**
 * Any further column is a regressor, which stays at its mean over the window, as it does in a forecast.
 * @param shocks for each of the first columns, its return less the mean
 * @param error the standardized residual, if that is what is drawn
 */
export function pathStepOf(
  recursion: Recursion,
  draws: readonly Expression[],
  shocks: readonly Expression[],
  error?: Expression,
): PathStep {
  const { parameters, statistics, observations, mean, variance, residual } = recursion;
  const scaled = observations.map((observed, column) => multiply(observed, statistics[2 * column + 1]));
  const returns = shocks.map((shock) => add(mean, shock));
  const replacements = new Map(scaled.map((node, column) => [node, returns[column] ?? statistics[2 * column]]));
  // In single precision, a small shock would not survive having the mean added and taken off again.
  replacements.set(subtract(scaled[0], mean), shocks[0]);
  if (error) replacements.set(residual, error);
  const [states, rewrite] = [statesOf(recursion), rewriter((node) => replacements.get(node))];
  const next = states.map((state) => rewrite(state.rule?.next ?? state));
  return { fixed: [...parameters, ...statistics], states, next, draws, returns, mean, variance };
}

/** The step of one series whose only draw is the standardized error. */
export function stepFromErrors(recursion: Recursion): PathStep {
  const error = dailyVariable('error');
  return pathStepOf(recursion, [error], [multiply(squareRoot(recursion.variance), error)], error);
}
