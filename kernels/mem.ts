// Brownlees and Gallo's multiplicative error model of realized volatility, the data's first column.
import { dataColumns, inputsOf } from './columns.js';
import { atLeast, atMost, CAP, INTERCEPT_FLOOR, toConstraint } from './constraints.js';
import { add, divide, log, multiply, negate, positive, subtract, sum } from './graph/arithmetic.js';
import { variable } from './graph/expression.js';
import type { Model } from './model.js';
import { joinReports } from './parameters.js';
import { raise } from './raise.js';
import { connect, lagStates } from './recursion.js';

/** The parameters that every model has, in the order that they are fitted. A gamma for each regressor follows them. */
const SHARED_NAMES = ['omega', 'alpha', 'beta'] as const;

export const SHARED_COUNT = SHARED_NAMES.length;

type Shared<Value> = Readonly<Record<(typeof SHARED_NAMES)[number], Value>>;

export const memParameterNames = (regressors: readonly string[]): string[] => [
  ...SHARED_NAMES,
  ...regressors.map((name) => `gamma_${name}`),
];

/** Names the first of a model's parameters. */
export const sharedByName = <Value>(parameters: ArrayLike<Value>): Shared<Value> =>
  Object.fromEntries(SHARED_NAMES.map((name, at) => [name, parameters[at]])) as Shared<Value>;

export const inMemOrder = <Value>(shared: Shared<Value>, gamma: readonly Value[] = []): Value[] => [
  ...SHARED_NAMES.map((name) => shared[name]),
  ...gamma,
];

/**
 * `y = μ·ε`, where tomorrow's `μ = omega + alpha·y + beta·μ + Σ gamma·x` with each x centred, and ε is Gamma with mean 1.
 * The Gamma's shape only multiplies the part of the likelihood that these parameters move. So it is not fitted here:
 * the window's last statistic is a guess at it, which gives the optimizer's tolerances their usual meaning.
 */
export function memModel(
  id: string,
  columnCount: number,
  regressors: readonly { readonly name: string; readonly column: number }[],
): Model {
  const parameters = memParameterNames(regressors.map(({ name }) => name)).map(variable);
  const { omega, alpha, beta } = sharedByName(parameters);
  const gamma = parameters.slice(SHARED_COUNT);
  const shape = variable('shape');
  const columns = dataColumns(columnCount);
  const [y] = columns;
  const sources = regressors.map(({ column }) => columns[column]);

  const lags = lagStates(1);
  const mu = positive(lags[0]);
  // Centring and scaling are folded into the coefficients, so that a day costs one product for each regressor.
  const intercept = subtract(omega, sum(gamma.map((weight, at) => multiply(weight, sources[at].mean))));
  const outside = gamma.map((weight, at) => multiply(multiply(weight, sources[at].multiplier), sources[at].observed));
  const next = sum(intercept, outside, multiply(alpha, y.scaled), multiply(beta, lags[0]));
  const residual = divide(y.scaled, mu);
  const persistence = add(alpha, beta);
  const inputs = inputsOf(columns);
  const start = (news: number, memory: number): number[] =>
    inMemOrder(
      { omega: 1 - news - memory, alpha: news, beta: memory },
      gamma.map(() => 0),
    );

  return {
    id,
    recursion: {
      parameters,
      statistics: [...inputs.statistics, shape],
      observations: inputs.observations,
      expectations: [],
      tracks: [connect({ lags, initial: y.mean, value: next, expected: lags[0] })],
      logDensity: negate(multiply(shape, add(log(mu), subtract(residual, 1)))),
      mean: lags[0],
      variance: lags[0],
      residual,
    },
    constraints: [atLeast(omega, INTERCEPT_FLOOR), alpha, beta, atMost(persistence, CAP)].map((slack) =>
      toConstraint(slack, parameters),
    ),
    smooth: true,
    persistence,
    rescaled: {
      factors: columns.map(({ factor }) => factor),
      parameters: inMemOrder(
        { omega: multiply(omega, y.factor), alpha, beta },
        gamma.map((weight, at) => divide(multiply(weight, y.factor), sources[at].factor)),
      ),
    },
    report: joinReports([{ parameters }]),
    expect: () => [],
    unsignedColumns: [],
    meanLags: 0,
    fixedStarts: () => [start(0.4, 0.55), start(0.08, 0.91), start(0.5, 0.05)],
    randomStart(_statistics, draw) {
      const [total, share] = [0.999 * (1 - raise(draw(), 2.5)), draw()];
      return start(total * share, total * (1 - share));
    },
  };
}
