// Engle and Ng's (1993) NAGARCH, as a plugin: h = omega + Σ alpha·(e − theta·σ)² + Σ beta·h
import { add, atLeast, atMost, divide, multiply, square, subtract, weighted } from 'volsweep/model';
import { defineFamily, numbered, parameter } from 'volsweep/model';

export const nagarch = defineFamily((p, q) => {
  const [omega, theta, beta] = [parameter('omega'), parameter('theta'), numbered('beta', p)];
  // Constraints must be linear, so each alpha is fitted times 1 + theta², which is its share of the persistence.
  const shares = numbered('alpha', q);
  const spread = add(1, square(theta));
  const alpha = shares.map((share) => divide(share, spread));
  const persistence = add(shares, beta);
  return {
    parameters: [omega, ...shares, theta, ...beta],
    constraints: [
      atLeast(omega, 1e-8),
      ...[...shares, ...beta].map((weight) => atLeast(weight, 0)),
      atMost(persistence, 1 - 1e-6),
      atLeast(theta, -10),
      atMost(theta, 10),
    ],
    report: shares.map((share, lag) => ({
      parameter: share,
      reported: alpha[lag],
      fitted: (reported) => multiply(reported, spread),
    })),
    persistence,
    contains: ['garch'],
    rescale: (factor) => ({ omega: multiply(omega, square(factor)) }),
    start: ({ intercept, shocks, memory, draw }) => [intercept, ...shocks, 4 * draw() - 1.5, ...memory],
    next({ lags, startingVariance }) {
      const news = lags(q, {
        initial: multiply(spread, startingVariance),
        value: ({ shock, deviation }) => square(subtract(shock, multiply(theta, deviation))),
      });
      const variances = lags(p, { initial: startingVariance, value: ({ variance }) => variance });
      return add(omega, weighted(beta, variances), weighted(alpha, news));
    },
  };
});
