import { atLeast, atMost, between, CAP, INTERCEPT_FLOOR, nonNegative } from '../constraints.js';
import { add, divide, exp, multiply, square, subtract, sum, weighted, whenNegative } from '../graph/arithmetic.js';
import { variable, type Expression } from '../graph/expression.js';
import { logGamma, power, powerOfSize } from '../graph/special.js';
import { asFitted, numbered } from '../parameters.js';
import { raise } from '../raise.js';
import { fromPower, type Family } from './family.js';
import { totalOf } from './shapes.js';

/** An alpha below this is on its bound, but for rounding. */
const UNUSED_LAG = 1e-6;

/** E|z|^δ for a normal z. */
const normalMoment = (delta: Expression): Expression =>
  divide(exp(add(multiply(Math.LN2 / 2, delta), logGamma(multiply(0.5, add(delta, 1))))), Math.sqrt(Math.PI));

/** E(|z| − gamma·z)^δ for a normal z. */
const meanNews = (gamma: Expression, delta: Expression): Expression =>
  multiply(multiply(0.5, normalMoment(delta)), add(power(add(1, gamma), delta), power(subtract(1, gamma), delta)));

/** Ding, Granger and Engle (1993): `σ^δ = omega + Σ alpha·(|e| − gamma·e)^δ + Σ beta·σ^δ` */
export const aparch: Family = (p, q) => {
  // Each alpha is fitted times its mean news, which makes the persistence linear. With the rest zero, this is GARCH.
  const [omega, shares, gamma, beta] = [
    variable('omega'),
    numbered('alpha', q),
    numbered('gamma', q),
    numbered('beta', p),
  ];
  const excess = variable('delta-2');
  const delta = add(excess, 2);
  const alpha = shares.map((share, lag) => divide(share, meanNews(gamma[lag], delta)));
  const persistence = sum(shares, beta);
  const size = (shock: Expression): Expression => powerOfSize(square(shock), delta);
  const loss = (shock: Expression): Expression => whenNegative(shock, size(shock));
  return {
    parameters: [omega, ...shares, ...gamma, ...beta, excess],
    constraints: [
      atLeast(omega, INTERCEPT_FLOOR),
      ...nonNegative(shares, beta),
      atMost(persistence, CAP),
      ...gamma.flatMap((asymmetry) => between(asymmetry, -0.999, 0.999)),
      ...between(delta, 0.5, 4),
    ],
    report: {
      values: [
        ...asFitted([omega]),
        ...shares.map(({ name }, lag) => [name, alpha[lag]] as const),
        ...asFitted([...gamma, ...beta]),
        ['delta', delta],
      ],
      recover: (reported) => [
        reported('omega'),
        ...shares.map(({ name }, lag) =>
          multiply(reported(name), meanNews(reported(gamma[lag].name), reported('delta'))),
        ),
        ...[...gamma, ...beta].map(({ name }) => reported(name)),
        subtract(reported('delta'), 2),
      ],
    },
    identification: gamma.map(({ name }, lag) => ({ names: [name], needs: shares[lag] })),
    // Where an alpha is zero, its gamma has no slope, yet decides whether that alpha would rise. One end is the best case.
    perturb: (values, draw) =>
      values.map((value, at) =>
        at > q && at <= 2 * q && values[at - q] < UNUSED_LAG ? (draw() < 0.5 ? -0.98 : 0.98) : value,
      ),
    smooth: false,
    persistence,
    power: delta,
    rescale: (factor) => [[omega, multiply(omega, power(factor, delta))]],
    start: ({ shocks, memory, level, draw }) => [
      level * (1 - totalOf(shocks) - totalOf(memory)),
      ...shocks,
      ...gamma.map(() => 1.5 * draw() - 0.55),
      ...memory,
      0.6 * raise(6, draw()) - 2,
    ],
    next({ lags, startingVariance, regressors, expectation }) {
      const initial = powerOfSize(startingVariance, delta);
      const news = (part: typeof size, share: number): Expression[] =>
        lags(q, {
          initial: multiply(multiply(share, normalMoment(delta)), initial),
          value: ({ shock }) => part(shock),
          expected: () => multiply(expectation(part), level),
        });
      const onGains = alpha.map((weight, lag) => multiply(weight, power(subtract(1, gamma[lag]), delta)));
      const extraOnLosses = alpha.map((weight, lag) =>
        subtract(multiply(weight, power(add(1, gamma[lag]), delta)), onGains[lag]),
      );
      const [sizes, losses, levels] = [news(size, 1), news(loss, 0.5), lags(p, { initial, value: () => level })];
      const level: Expression = sum(
        omega,
        regressors,
        weighted(onGains, sizes),
        weighted(extraOnLosses, losses),
        weighted(beta, levels),
      );
      return fromPower(level, delta);
    },
  };
};
