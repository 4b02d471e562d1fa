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
  squareRoot,
  subtract,
  sum,
  weighted,
  whenNegative,
} from './graph/arithmetic.js';
import { dailyVariable, lift, variable, type Expression } from './graph/expression.js';
import type { Model } from './model.js';
import { joinReports, numbered } from './parameters.js';
import { pathStepOf } from './paths.js';
import { raise } from './raise.js';
import { connect, lagStates, type Recursion, type Track } from './recursion.js';
import { fixedShapes, randomShape, totalOf, type Shape } from './variance/shapes.js';

/** An asset's parameters, in the order that they are fitted. The factor's come after those of all the assets. */
export const ASSET_PARAMETERS = ['loading', 'omega', 'alpha1', 'beta1'] as const;

export const inAssetOrder = <Value>(values: Readonly<Record<(typeof ASSET_PARAMETERS)[number], Value>>): Value[] =>
  ASSET_PARAMETERS.map((name) => values[name]);

export interface FactorModel extends Model {
  /** Today's variance of the factor, and then of each asset's own part. */
  readonly variances: readonly Expression[];
}

const noLessThan = (value: Expression, floor: number): Expression =>
  add(value, whenNegative(subtract(value, floor), subtract(floor, value)));

type AssetVariables = Readonly<Record<'loading' | 'omega' | 'alpha' | 'beta', Expression>> & Pick<Track, 'lags'>;

/** The variance of an asset's own part. @param surprise that part's expected square, once the day is seen */
export function ownVariance(
  { loading, omega, alpha, beta, lags }: AssetVariables,
  surprise: Expression,
): { track: Parameters<typeof connect>[0]; constraints: Expression[] } {
  const initial = add(omega, multiply(add(alpha, beta), noLessThan(subtract(1, square(loading)), 0.01)));
  const value = sum(omega, multiply(beta, lags[0]), multiply(alpha, surprise));
  return {
    track: { lags, initial, value, expected: lags[0] },
    constraints: [atLeast(omega, INTERCEPT_FLOOR), alpha, beta, atMost(add(alpha, beta), CAP)],
  };
}

/** Loadings with a smaller root mean square are what the correlations alone ask for, and are only ever raised. */
const USUAL_LOADING = 0.5;

/**
 * Larger loadings on a calmer factor give the same covariances, but for their start-up. That ripples the likelihood
 * along this ridge, with maxima whose loadings are from 5% to twice as large as each other's.
 */
function rescaleFactor(point: readonly number[], assetCount: number, q: number, draw: () => number): number[] {
  const [own, weights] = [
    point.slice(0, ASSET_PARAMETERS.length * assetCount),
    point.slice(ASSET_PARAMETERS.length * assetCount),
  ];
  const isLoading = (at: number): boolean => at % ASSET_PARAMETERS.length === 0;
  const size = Math.sqrt(totalOf(own.map((value, at) => (isLoading(at) ? value * value : 0))) / assetCount);
  const step = 1.05 * raise(1.9, draw());
  const scale = draw() < 0.5 && size / step > USUAL_LOADING ? 1 / step : step;
  // The intercept is one less the weights. The betas take up its change, or the alphas if there are none.
  const first = weights.length > q ? q : 0;
  const moved = totalOf(weights.slice(first));
  const growth = moved > 0 ? Math.max(0, 1 + ((1 - totalOf(weights)) * (1 - raise(scale, -2))) / moved) : 1;
  return [
    ...own.map((value, at) => (isLoading(at) ? value * scale : value)),
    ...weights.map((value, at) => (at < first ? value : value * growth)),
  ];
}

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

  const ownVariances = own.map((asset) => {
    const { loading, value } = asset;
    const surprise = add(square(subtract(value, multiply(loading, factor))), multiply(square(loading), uncertainty));
    return ownVariance(asset, surprise);
  });
  const tracks = [
    ...ownVariances.map(({ track }) => track),
    { lags: news, initial: lift(1), value: add(square(factor), uncertainty), expected: lambda },
    ...(p > 0 ? [{ lags: memory, initial: lift(1), value: lambda, expected: lambda }] : []),
  ].map(connect);
  const constraints = [
    ...ownVariances.flatMap((variance) => variance.constraints),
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

  const recursion: Recursion = {
    parameters,
    ...inputsOf(columns),
    expectations: [],
    tracks,
    logDensity: multiply(-0.5, sum(assets.length * Math.log(2 * Math.PI), logDeterminant, quadratic)),
    mean: lift(0),
    variance: lambda,
    residual: factor,
    large: true,
  };
  const errors = own.map(() => dailyVariable('error'));

  return {
    id,
    recursion,
    // The factor's draw is the last.
    ownStep() {
      const common = dailyVariable('normal');
      const shocks = own.map(({ loading, lags }, at) =>
        add(multiply(multiply(loading, squareRoot(lambda)), common), multiply(squareRoot(lags[0]), errors[at])),
      );
      return pathStepOf(recursion, [...errors, common], shocks);
    },
    resampledStep() {
      const deviations = own.map(({ loading, lags }) => squareRoot(add(multiply(square(loading), lambda), lags[0])));
      return pathStepOf(recursion, errors, weighted(deviations, errors));
    },
    variances: [lambda, ...own.map(({ lags }) => lags[0])],
    constraints: constraints.map((slack) => toConstraint(slack, parameters)),
    // The start-up has a kink in each loading.
    smooth: false,
    persistence,
    rescaled: { factors: columns.map((column) => column.factor), parameters: [...rescaled, ...alpha, ...beta] },
    report: joinReports([{ parameters }]),
    expect: () => [],
    unsignedColumns: [],
    meanLags: 0,
    randomStartShare: 0,
    // With monthly refits of six to eight assets, four find the highest maximum in 94% of windows, and nine in 97%.
    coldPerturbations: 7,
    // The usual shape, a short memory, and a memory on the later lags. The perturbations reach the persistent ones.
    fixedStarts: (statistics) =>
      fixedShapes(p, q)
        .filter((_, at) => at < 2 || (at === 3 && p > 1))
        .map((shape) => start(statistics, shape)),
    largePerturbation: (point, draw) => rescaleFactor(point, assets.length, q, draw),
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
