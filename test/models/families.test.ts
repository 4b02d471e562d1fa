// Each family and distribution, against known parameters and against another program.
import { describe, expect, test } from 'vitest';
import { relativeError } from '../support/measures.js';
import { filter, moments, observe, predictor } from '../support/plain.js';
import { volsweep } from '../support/product.js';
import { normalDraws, simulate, sp500 } from '../support/series.js';

async function fit(data, model) {
  const result = await volsweep.fit(data, { model });
  if (result.status === 'failed') throw new Error(result.reason);
  return result;
}

function expectRecovery({ status, params, stderr }, truth) {
  expect(status).toBe('converged');
  for (const [name, value] of Object.entries<number>(truth)) {
    expect(stderr.hessian[name], name).toBeLessThan(Math.max(0.03, 0.2 * Math.abs(value)));
    expect(Math.abs(params[name] - value), name).toBeLessThan(3.5 * stderr.hessian[name]);
  }
}

describe('a fit recovers the parameters', () => {
  const GARCH = { mu: 0.05, omega: 0.05, alpha1: 0.1, beta1: 0.85 };

  test.each([
    ['zero-gjr-p1q2', { omega: 0.1, alpha1: 0.04, alpha2: 0.06, gamma1: 0.15, gamma2: 0.1, beta1: 0.7 }],
    ['ar0-igarch-p1q1', { mu: 0.05, omega: 0.05, alpha1: 0.15, beta1: 0.85 }],
    ['ar1-aparch-p1q1', { mu: 0.02, ar1: 0.1, omega: 0.05, alpha1: 0.12, gamma1: 0.4, beta1: 0.85, delta: 1.3 }],
    ['ar0-garch-p1q1-t', { ...GARCH, nu: 6 }],
    ['ar0-garch-p1q1-ged', { ...GARCH, nu: 1.3 }],
    ['ar0-tarch-p1q1-skewt', { ...GARCH, alpha1: 0.05, gamma1: 0.1, nu: 7, skew: -0.3 }],
    ['zero-egarch-p1q1-skewt', { omega: -0.15, alpha1: 0.2, gamma1: -0.1, beta1: 0.95, nu: 8, skew: 0.2 }],
  ])('that simulate gave %s', async (model, params) => {
    const { returns } = volsweep.simulate({ model, params, days: 10_000, seed: 11 });
    const result = await fit(returns, model);
    expectRecovery(result, params);
    const truth = filter(model, params, returns);
    expect(result.loglik).toBeGreaterThan(truth.loglik);
    expect(Math.abs(moments(truth.residuals).variance - 1)).toBeLessThan(0.06);
  });

  test("of yesterday's regressor", async () => {
    const [model, truth, draw] = ['ar0-garch-p1q1+news', { ...GARCH, beta1: 0.7, x_news: 0.02 }, normalDraws(5)];
    const news = Array.from({ length: 10_000 }, () => 10 * draw() ** 2);
    const predict = predictor(model, truth, { mean: 0, variance: 1 }, (_, day) => news[day] ?? 10);
    const days: ReturnType<typeof observe>[] = [];
    while (days.length < news.length) {
      const next = predict(days);
      days.push(observe(next.mean + Math.sqrt(next.variance) * draw(), next));
    }
    const result = await fit({ returns: days.map(({ y }) => y), columns: { news } }, model);
    expectRecovery(result, truth);
    expect(relativeError(result.params.x_news, truth.x_news)).toBeLessThan(0.15);
  });
});

// The figures are from garchFit in the R package fGarch 4022.89, by Diethelm Wuertz and others.
describe('a fit agrees with fGarch', () => {
  const skewOf = (xi) => (xi ** 2 - 1) / (xi ** 2 + 1);

  // garchFit(~garch(1, 1), cond.dist = ...) with std, ged and sstd. It starts these as volsweep does.
  test.each([
    ['t', -6873.54, { mu: 0.0704494, omega: 0.0125633, alpha1: 0.121951, beta1: 0.877037, nu: 6.18691 }, 0.549201],
    ['ged', -6863.513, { mu: 0.0684845, omega: 0.0162441, alpha1: 0.123103, beta1: 0.869511, nu: 1.30337 }, 0.0358086],
    [
      'skewt',
      -6857.966,
      { mu: 0.0522133, omega: 0.0125911, alpha1: 0.119764, beta1: 0.876681, nu: 6.71839, skew: skewOf(0.901769) },
      0.645146,
    ],
  ])('on the S&P 500 with %s errors', async (distribution, loglik, params, errorOfNu) => {
    const result = await fit(sp500(0, 5104), `ar0-garch-p1q1-${distribution}`);
    expect(Math.abs(result.loglik - loglik)).toBeLessThan(0.001);
    for (const [name, value] of Object.entries(params))
      expect(relativeError(result.params[name], value), name).toBeLessThan(1e-4);
    expect(relativeError(result.stderr.hessian.nu, errorOfNu)).toBeLessThan(1e-3);
  });

  // garchFit(~aparch(1, 1)), and the same with delta fixed at 2. Its start-up values differ for these.
  const asGjr = (alpha, gamma) => ({ alpha1: alpha * (1 - gamma) ** 2, gamma1: 4 * alpha * gamma });
  test.each([
    [
      'aparch',
      -6791.588,
      { mu: 0.0195128, omega: 0.0436085, alpha1: 0.0896294, gamma1: 0.451159, beta1: 0.87398, delta: 1.45284 },
    ],
    ['gjr', -6793.689, { mu: 0.021961, omega: 0.0410606, ...asGjr(0.0787039, 0.401581), beta1: 0.868151 }],
  ])('on seeded returns with %s', async (family, loglik, params) => {
    const truth = { mu: 0.03, omega: 0.04, alpha1: 0.1, gamma1: 0.4, beta1: 0.87, delta: 1.4 };
    const result = await fit(simulate('ar0-aparch-p1q1', truth, 5000, 7), `ar0-${family}-p1q1`);
    expect(Math.abs(result.loglik - loglik)).toBeLessThan(0.05);
    for (const [name, value] of Object.entries(params))
      expect(Math.abs(result.params[name] - value), name).toBeLessThan(0.05 * Number(result.stderr.hessian[name]));
  });
});

describe('simulate', () => {
  const FAMILIES = ['garch', 'tarch', 'gjr', 'igarch', 'egarch', 'aparch'];

  test('has typical values for every family and distribution, and repeats itself for a seed', () => {
    const space = { families: FAMILIES, p: [0, 2], q: [2], errors: ['normal', 'ged', 'skewt'] };
    for (const model of volsweep.listModels(space)) {
      const { variance } = moments(volsweep.simulate({ model, days: 500 }).returns);
      expect(Math.abs(Math.log(variance)), model).toBeLessThan(3);
    }
    expect(volsweep.simulate({ seed: 3 })).toEqual(volsweep.simulate({ seed: 3 }));
    expect(volsweep.simulate({ seed: 3 }).returns).not.toEqual(volsweep.simulate({ seed: 4 }).returns);
  });

  test("takes either of IGARCH's weights, and gives the other what is left", () => {
    const model = 'ar0-igarch-p1q1';
    expect(volsweep.simulate({ model, params: { beta1: 0.75 } }).params.alpha1).toBeCloseTo(0.25, 12);
    expect(volsweep.simulate({ model, params: { alpha1: 0.25 } }).params.beta1).toBeCloseTo(0.75, 12);
  });

  test('forgets its start when the variance is very persistent', () => {
    const params = { omega: 0, alpha1: 0, gamma1: 0, beta1: 0.9995 };
    const { variance } = moments(volsweep.simulate({ model: 'zero-egarch-p1q1', params }).returns);
    expect(Math.abs(variance - 1)).toBeLessThan(0.1);
  });

  test.each([
    [{ params: { alpha1: 0.3 } }, /constraint on alpha1, beta1/],
    [{ params: { omega: -1 } }, /constraint on omega/],
    [{ params: { nu: 5 } }, /unknown parameter "nu"/],
    [{ params: { ar1: 1.001 }, model: 'ar1-garch-p1q1' }, /mean is not stationary/],
    [{ params: { ar1: 0.6, ar2: 0.5 }, model: 'ar2-garch-p1q1' }, /mean is not stationary/],
    [{ params: { nu: 2 }, model: 'ar0-garch-p1q1-t' }, /constraint on nu/],
    [{ params: { gamma1: 1.5 }, model: 'ar0-aparch-p1q1' }, /constraint on gamma1/],
    [{ params: { delta: 9 }, model: 'ar0-aparch-p1q1' }, /constraint on delta/],
    [{ params: { alpha1: 0.1, beta1: 0.8 }, model: 'ar0-igarch-p1q1' }, /make alpha1 0.2/],
    [{ model: 'ar0-garch-p1q1+vix' }, /regressors/],
  ])('refuses %j', (options, message) => {
    expect(() => volsweep.simulate(options)).toThrow(volsweep.InputError);
    expect(() => volsweep.simulate(options)).toThrow(message);
  });
});
