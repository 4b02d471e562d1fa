// One asset of the latent-factor model, given the returns and variances of all the others. Its likelihood has the same
// maxima as the whole model has in that asset's parameters, but for what they would change in the others' variances.
import { dataColumns, inputsOf } from './columns.js';
import { toConstraint } from './constraints.js';
import { ASSET_PARAMETERS, inAssetOrder, ownVariance } from './factor.js';
import { add, divide, log, multiply, square, subtract, sum } from './graph/arithmetic.js';
import { lift, variable } from './graph/expression.js';
import type { Model } from './model.js';
import { joinReports } from './parameters.js';
import { connect, lagStates } from './recursion.js';
import { fixedShapes, randomShape, type Shape } from './variance/shapes.js';

export const OWN_VARIANCE = 'hrs-own-variance';

/**
 * The columns are the asset's return, and the factor's mean and variance given the other assets' returns, all in the
 * whole model's scale. After their statistics come starting values for the loading and the mean own variance.
 */
export function ownVarianceModel(): Model {
  const parameters = ASSET_PARAMETERS.map(variable);
  const [loading, omega, alpha, beta] = parameters;
  const [columns, lags] = [dataColumns(3), lagStates(1)];
  const [value, factor, uncertainty] = columns.map(({ scaled }) => scaled);
  const [error, noise] = [subtract(value, multiply(loading, factor)), multiply(square(loading), uncertainty)];
  const variance = add(lags[0], noise);
  const share = divide(lags[0], variance);
  const surprise = add(square(multiply(share, error)), multiply(share, noise));
  const { track, constraints } = ownVariance({ loading, omega, alpha, beta, lags }, surprise);
  const start = (statistics: readonly number[], { level, shocks: [alpha1], memory: [beta1] }: Shape): number[] => {
    const [first, mean] = statistics.slice(2 * columns.length);
    return inAssetOrder({ loading: first, omega: level * mean * (1 - alpha1 - beta1), alpha1, beta1 });
  };
  return {
    id: OWN_VARIANCE,
    recursion: {
      parameters,
      ...inputsOf(columns),
      expectations: [],
      tracks: [connect(track)],
      logDensity: multiply(-0.5, sum(Math.log(2 * Math.PI), log(variance), divide(square(error), variance))),
      mean: lift(0),
      variance: lags[0],
      residual: error,
    },
    constraints: constraints.map((slack) => toConstraint(slack, parameters)),
    smooth: false,
    persistence: add(alpha, beta),
    rescaled: { factors: columns.map(({ factor }) => factor), parameters },
    report: joinReports([{ parameters }]),
    expect: () => [],
    unsignedColumns: [],
    meanLags: 0,
    fixedStarts: (statistics) => fixedShapes(1, 1).map((shape) => start(statistics, shape)),
    randomStart: (statistics, draw) => start(statistics, randomShape(1, 1, draw)),
  };
}

/** A maximum is seldom on the other side of the kink from a loading that is further from it than this. */
const NEAR_KINK = 0.3;

/** The start-up has a kink at a loading of about one. This is a start just across it, for a point that is near. */
export function acrossKink([loading, ...others]: readonly number[]): number[][] {
  const size = Math.abs(loading);
  return Math.abs(size - 1) < NEAR_KINK ? [[Math.sign(loading) * (size < 1 ? 1.05 : 0.9), ...others]] : [];
}
