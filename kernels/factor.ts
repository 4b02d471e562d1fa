// Harvey, Ruiz and Sentana's latent-factor model: `Σ = b·b′·λ + Γ`, with GARCH in the factor and in each asset's own part.
import { dataColumns, inputsOf } from './columns.js';
import { atLeast, atMost, CAP, INTERCEPT_FLOOR, nonNegative, toConstraint } from './constraints.js';
import {
  add,
  divide,
  log,
  multiply,
  reciprocal,
  square,
  subtract,
  sum,
  weighted,
  whenNegative,
} from './graph/arithmetic.js';
import { lift, variable, type Expression } from './graph/expression.js';
import type { Model } from './model.js';
import { joinReports, numbered } from './parameters.js';
import { connect, lagStates } from './recursion.js';
import { fixedShapes, randomShape, type Shape } from './variance/shapes.js';

/** An asset's parameters, in the order that they are fitted. The factor's come after those of all the assets. */
const ASSET_PARAMETERS = ['loading', 'omega', 'alpha1', 'beta1'] as const;

export const inAssetOrder = <Value>(values: Readonly<Record<(typeof ASSET_PARAMETERS)[number], Value>>): Value[] =>
  ASSET_PARAMETERS.map((name) => values[name]);

export interface FactorModel extends Model {
  /** Today's variance of the factor, and then of each asset's own part. */
  readonly variances: readonly Expression[];
}

const noLessThan = (value: Expression, floor: number): Expression =>
  add(value, whenNegative(subtract(value, floor), subtract(floor, value)));

/** Each asset is scaled to a mean square of one. After the columns' statistics come starting values for the assets. */
export function factorModel(id: string, p: number, q: number, assets: readonly string[]): FactorModel {
  const columns = dataColumns(assets.length);
  const own = assets.map((asset, at) => {
    const parameters = ASSET_PARAMETERS.map((name) => variable(`${asset}.${name}`));
    const [loading, omega, alpha, beta] = parameters;
    const lags = lagStates(1);
    return { parameters, loading, omega, alpha, beta, lags, precision: reciprocal(lags[0]), value: columns[at].scaled };
  });
  const [alpha, beta] = [numbered('factor.alpha', q), numbered('factor.beta', p)];
  const parameters = [...own.flatMap((asset) => asset.parameters), ...alpha, ...beta];
  const [news, memory] = [lagStates(q), lagStates(p)];
  const persistence = sum(alpha, beta);
  const lambda = sum(subtract(1, persistence), weighted(beta, memory), weighted(alpha, news));

  // Once the day is seen, the factor has this mean and variance.
  const spread = add(
    1,
    multiply(lambda, sum(own.map(({ loading, precision }) => multiply(square(loading), precision)))),
  );
  const uncertainty = divide(lambda, spread);
  const signal = sum(own.map(({ loading, precision, value }) => multiply(loading, multiply(value, precision))));
  const factor = multiply(uncertainty, signal);
  // `oneFactor` in src/models/portfolio/process.ts has these two as loops, for more assets than a graph can unroll.
  // test/portfolio/factor.test.ts holds them together.
  const quadratic = subtract(
    sum(own.map(({ precision, value }) => multiply(value, multiply(value, precision)))),
    multiply(factor, signal),
  );
  const logDeterminant = sum(
    own.map(({ lags }) => log(lags[0])),
    log(spread),
  );

  const tracks = [
    ...own.map((asset) => {
      const { loading, omega, lags, value } = asset;
      const surprise = add(square(subtract(value, multiply(loading, factor))), multiply(square(loading), uncertainty));
      const initial = add(
        omega,
        multiply(add(asset.alpha, asset.beta), noLessThan(subtract(1, square(loading)), 0.01)),
      );
      return {
        lags,
        initial,
        value: sum(omega, multiply(asset.beta, lags[0]), multiply(asset.alpha, surprise)),
        expected: lags[0],
      };
    }),
    { lags: news, initial: lift(1), value: add(square(factor), uncertainty), expected: lambda },
    ...(p > 0 ? [{ lags: memory, initial: lift(1), value: lambda, expected: lambda }] : []),
  ].map(connect);
  const constraints = [
    ...own.flatMap((asset) => [
      atLeast(asset.omega, INTERCEPT_FLOOR),
      asset.alpha,
      asset.beta,
      atMost(add(asset.alpha, asset.beta), CAP),
    ]),
    ...nonNegative(alpha, beta),
    atMost(persistence, CAP),
  ];
  const rescaled = own.flatMap((asset, at) =>
    inAssetOrder({
      loading: multiply(asset.loading, columns[at].factor),
      omega: multiply(asset.omega, square(columns[at].factor)),
      alpha1: asset.alpha,
      beta1: asset.beta,
    }),
  );
  const start = (statistics: readonly number[], { shocks, memory: weights }: Shape): number[] => [
    ...statistics.slice(2 * assets.length),
    ...shocks,
    ...weights,
  ];

  return {
    id,
    recursion: {
      parameters,
      ...inputsOf(columns),
      expectations: [],
      tracks,
      logDensity: multiply(-0.5, sum(assets.length * Math.log(2 * Math.PI), logDeterminant, quadratic)),
      mean: lift(0),
      variance: lambda,
      residual: factor,
      large: true,
    },
    variances: [lambda, ...own.map(({ lags }) => lags[0])],
    constraints: constraints.map((slack) => toConstraint(slack, parameters)),
    smooth: true,
    persistence,
    rescaled: { factors: columns.map((column) => column.factor), parameters: [...rescaled, ...alpha, ...beta] },
    report: joinReports([{ parameters }]),
    expect: () => [],
    unsignedColumns: [],
    meanLags: 0,
    randomStartShare: 0,
    fixedStarts: (statistics) => [start(statistics, fixedShapes(p, q)[0])],
    randomStart(statistics, draw) {
      const point = start(statistics, randomShape(p, q, draw));
      for (let at = 0; at < ASSET_PARAMETERS.length * assets.length; at += ASSET_PARAMETERS.length) {
        const {
          shocks: [shock],
          memory: [weight],
        } = randomShape(1, 1, draw);
        point.splice(at + 1, 3, Math.max(1 - point[at] ** 2, 0.01) * (1 - shock - weight), shock, weight);
      }
      return point;
    },
  };
}
