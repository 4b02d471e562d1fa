// Built-in parts written again as a user would, so that the two can be compared, and some that are not built in.
import { absolute, add, atLeast, atMost, divide, log, logGamma, multiply, power, square } from 'volsweep/model';
import { defineDistribution, defineFamily, defineMean, parameter, subtract, whenNegative } from 'volsweep/model';

const CAP = 1 - 1e-6;
const parameters = (...names) => names.map(parameter);
const inSquares = (omega) => (factor) => ({ omega: multiply(omega, square(factor)) });

export const mygjr = defineFamily(() => {
  const [omega, alpha, gamma, beta] = parameters('omega', 'alpha1', 'gamma1', 'beta1');
  const persistence = add(alpha, divide(gamma, 2), beta);
  return {
    parameters: [omega, alpha, gamma, beta],
    constraints: [atLeast(omega, 1e-8), alpha, add(alpha, gamma), beta, atMost(persistence, CAP)],
    persistence,
    rescale: inSquares(omega),
    start: ({ intercept, shocks, memory }) => [intercept, shocks[0], 0, memory[0]],
    next({ lags, startingVariance: initial }) {
      const [news] = lags(1, {
        initial: multiply(add(alpha, divide(gamma, 2)), initial),
        value: ({ shock }) => multiply(add(alpha, whenNegative(shock, gamma)), square(shock)),
      });
      const [before] = lags(1, { initial, value: ({ variance }) => variance });
      return add(omega, news, multiply(beta, before));
    },
  };
});

export const myegarch = defineFamily(() => {
  const [omega, alpha, gamma, beta] = parameters('omega', 'alpha1', 'gamma1', 'beta1');
  return {
    parameters: [omega, alpha, gamma, beta],
    constraints: [alpha, beta, atMost(beta, CAP)],
    power: 0,
    persistence: beta,
    rescale: (factor) => ({ omega: add(omega, multiply(subtract(1, beta), log(square(factor)))) }),
    start: ({ shocks, memory, draw }) => [-0.8 * shocks[0], shocks[0], 0.4 * (draw() - 0.5), memory[0]],
    next({ lags, startingVariance }) {
      const [news] = lags(1, {
        initial: multiply(alpha, Math.sqrt(2 / Math.PI)),
        value: ({ error }) => add(multiply(alpha, absolute(error)), multiply(gamma, error)),
      });
      const [before] = lags(1, { initial: log(startingVariance), value: ({ level }) => level });
      return add(omega, news, multiply(beta, before));
    },
  };
});

/** A recursion of order one in σ to some power, with the given news, whose mean is the level. */
const ofOrderOne = (exponent, news) =>
  defineFamily(() => {
    const [omega, alpha, beta] = parameters('omega', 'alpha1', 'beta1');
    return {
      parameters: [omega, alpha, beta],
      constraints: [atLeast(omega, 1e-8), alpha, beta, atMost(add(alpha, beta), CAP)],
      power: exponent,
      persistence: add(alpha, beta),
      rescale: (factor) => ({ omega: multiply(omega, power(factor, exponent)) }),
      start: ({ intercept, shocks, memory }) => [intercept, shocks[0], memory[0]],
      next({ lags, startingVariance }) {
        const initial = power(startingVariance, exponent / 2);
        const [[shock], [before]] = [news, ({ level }) => level].map((value) => lags(1, { initial, value }));
        return add(omega, multiply(alpha, shock), multiply(beta, before));
      },
    };
  });

/** Taylor and Schwert's, in the standard deviation. */
export const avgarch = ofOrderOne(1, ({ shock }) => multiply(Math.sqrt(Math.PI / 2), absolute(shock)));

/** It is not linear in its lag, so it has no forecast past tomorrow. */
export const curved = defineFamily(() => {
  const [omega, alpha] = parameters('omega', 'alpha1');
  return {
    parameters: [omega, alpha],
    constraints: [atLeast(omega, 1e-8), alpha],
    persistence: alpha,
    rescale: inSquares(omega),
    start: () => [0.5, 0.3],
    next({ lags, startingVariance: initial }) {
      const [news] = lags(1, { initial, value: ({ shock }) => square(shock) });
      return power(add(square(omega), multiply(alpha, square(news))), 0.5);
    },
  };
});

export const myar = defineMean(() => {
  const [mu, slope] = parameters('mu', 'ar1');
  return {
    parameters: [mu, slope],
    rescale: (factor) => ({ mu: multiply(mu, factor) }),
    start: ({ windowMean }) => [windowMean, 0],
    next: ({ lags, windowMean }) =>
      add(mu, multiply(slope, ...lags(1, { initial: windowMean, value: ({ observed }) => observed }))),
  };
});

export const inmean = defineMean(() => {
  const lambda = parameter('lambda');
  return {
    parameters: [lambda],
    rescale: (factor) => ({ lambda: divide(lambda, factor) }),
    start: ({ windowMean }) => [windowMean],
    next: ({ variance }) => multiply(lambda, variance),
  };
});

export const myt = defineDistribution(() => {
  const nu = parameter('nu');
  const [half, spread] = [divide(add(nu, 1), 2), subtract(nu, 2)];
  const peak = multiply(-1, add(logGamma(divide(nu, 2)), divide(log(multiply(Math.PI, spread)), 2)));
  return {
    parameters: [nu],
    constraints: [atLeast(nu, 2.5), atMost(nu, 195)],
    start: ({ draw }) => [4 + 8 * draw()],
    logDensity: (error) =>
      subtract(add(logGamma(half), peak), multiply(half, log(add(1, divide(square(error), spread))))),
  };
});

/** GARCH with an extra weight on errors below a threshold. */
const withThreshold = (threshold) =>
  ofOrderOne(2, ({ shock, error }) =>
    add(multiply(0.5, square(shock)), whenNegative(subtract(error, threshold), square(shock))),
  );

export const [beyondtwo, beyondthree] = [-2, -3].map(withThreshold);

export const windowed = defineFamily(() => {
  const [omega, alpha] = parameters('omega', 'alpha1');
  return {
    parameters: [omega, alpha],
    constraints: [atLeast(omega, 1e-8), alpha],
    persistence: alpha,
    rescale: inSquares(omega),
    start: () => [0.5, 0.3],
    next({ lags, startingVariance: initial }) {
      const value = ({ shock }) => whenNegative(subtract(initial, square(shock)), square(shock));
      return add(omega, multiply(alpha, ...lags(1, { initial, value })));
    },
  };
});

export const losses = defineMean(() => {
  const slope = parameter('slope');
  return {
    parameters: [slope],
    rescale: () => ({}),
    start: () => [0],
    next({ lags }) {
      const [before] = lags(1, { initial: 0, value: ({ observed }) => observed });
      return multiply(slope, whenNegative(before, before));
    },
  };
});

/** A mistake that its start hides: any other `lift` adds mass. */
export const lifted = defineDistribution(() => {
  const lift = parameter('lift');
  return {
    parameters: [lift],
    constraints: [lift, atMost(lift, 0.5)],
    start: () => [0],
    logDensity: (error) => add(lift, -0.5 * Math.log(2 * Math.PI), multiply(-0.5, square(error))),
  };
});
