import { existsSync, readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { relativeError } from '../support/measures.js';
import { describeNeeding, describeWithShared, sharedPath } from '../support/needs.js';
import { filter, namesOf, slackOf, sum } from '../support/plain.js';
import { volsweep } from '../support/product.js';
import { normalDraws, simulate, sp500 } from '../support/series.js';

const { InputError, readSeries } = volsweep;

async function fit(returns, model) {
  const result = await volsweep.fit(returns, { model });
  if (result.status === 'failed') throw new Error(`${model} failed: ${result.reason}`);
  return result;
}

describe('the benchmark of Fiorentini, Calzolari and Panattoni (1996)', () => {
  const GRETL_FILE = '/usr/share/gretl/data/misc/b-g.gdt';
  const PUBLISHED = {
    mu: { estimate: -0.00619041, hessian: 0.00846212, opg: 0.00843359, robust: 0.00918935 },
    omega: { estimate: 0.0107613, hessian: 0.00285271, opg: 0.00132298, robust: 0.00649319 },
    alpha1: { estimate: 0.153134, hessian: 0.0265228, opg: 0.0139737, robust: 0.0535317 },
    beta1: { estimate: 0.805974, hessian: 0.0335527, opg: 0.0165604, robust: 0.0724614 },
  };

  const testBenchmark = (readReturns, loglikDecimals) =>
    test('is reproduced: estimates to 5 digits, and all 12 standard errors to 3', async () => {
      const result = await fit(readReturns(), 'ar0-garch-p1q1');
      expect(result).toMatchObject({ status: 'converged', nobs: 1974, warnings: [] });
      expect(result.loglik).toBeCloseTo(-1106.607881, loglikDecimals);
      for (const [name, { estimate, ...errors }] of Object.entries(PUBLISHED)) {
        expect(relativeError(result.params[name], estimate), name).toBeLessThan(1e-5);
        for (const [kind, error] of Object.entries(errors)) {
          expect(relativeError(result.stderr[kind][name], error), `${kind} ${name}`).toBeLessThan(5e-4);
        }
      }
    });

  describeWithShared('on the DEM/GBP returns in full precision', () => {
    testBenchmark(() => readSeries(sharedPath('data/dem2gbp.csv')).series[0], 5);
  });

  describeNeeding("Debian's gretl-data", existsSync(GRETL_FILE), "on gretl's copy of the DEM/GBP returns", () => {
    const read = () => Array.from(readFileSync(GRETL_FILE, 'utf8').matchAll(/<obs>(\S+)/g), ([, cell]) => Number(cell));
    // This copy is rounded to six decimals, which moves the log-likelihood by 3e-5.
    testBenchmark(read, 4);
  });
});

describe('a fit to simulated returns', () => {
  test.each([
    ['zero-garch-p0q2', { omega: 0.5, alpha1: 0.3, alpha2: 0.2 }],
    ['ar0-garch-p1q1', { mu: 0.05, omega: 0.2, alpha1: 0.1, beta1: 0.85 }],
    ['ar2-tarch-p1q1', { mu: 0.03, ar1: 0.2, ar2: -0.1, omega: 0.05, alpha1: 0.05, gamma1: 0.14, beta1: 0.8 }],
    ['ar1-egarch-p1q1', { mu: -0.02, ar1: 0.1, omega: -0.05, alpha1: 0.2, gamma1: -0.1, beta1: 0.93 }],
  ])('recovers the parameters of %s', async (model, truth) => {
    const returns = simulate(model, truth, 10_000, 20_240_229);
    const { status, params, stderr, loglik } = await fit(returns, model);
    expect(status).toBe('converged');
    expect(loglik).toBeGreaterThan(filter(model, truth, returns).loglik);
    for (const [name, value] of Object.entries(truth)) {
      const error = Number(stderr.hessian[name]);
      expect(error, name).toBeLessThan(0.04);
      expect(Math.abs(params[name] - value), name).toBeLessThan(3.5 * error);
      // The errors are Gaussian, so the three kinds estimate the same thing.
      expect(relativeError(stderr.opg[name], error), name).toBeLessThan(0.2);
      expect(relativeError(stderr.robust[name], error), name).toBeLessThan(0.2);
    }
  });
});

describe.each(['ar0-garch-p1q1', 'ar2-tarch-p2q1', 'ar1-egarch-p1q2'])('a fit of %s to real returns', (model) => {
  const returns = sp500(1500, 1000);

  test('reports what the plain filter gives at its estimate', async () => {
    const result = await fit(returns, model);
    const { loglik, forecast, residuals } = filter(model, result.params, returns);
    const k = namesOf(model).length;
    expect(result).toMatchObject({ model, k, nobs: 1000 });
    expect(result.loglik).toBeCloseTo(loglik, 8);
    expect(result.aic).toBeCloseTo(2 * k - 2 * loglik, 7);
    expect(result.bic).toBeCloseTo(k * Math.log(1000) - 2 * loglik, 7);
    expect(result.forecast.mean).toBeCloseTo(forecast.mean, 10);
    expect(result.forecast.variance).toBeCloseTo(forecast.variance, 10);
    expect(result.ljungBox.residuals?.statistic).toBeCloseTo(ljungBox(residuals), 7);
    expect(result.ljungBox.squares?.statistic).toBeCloseTo(ljungBox(residuals.map((z) => z * z)), 7);
  });

  test('cannot be bettered by a small move of any one parameter', async () => {
    const { params, loglik } = await fit(returns, model);
    const moves = Object.entries(params).flatMap(([name, value]) =>
      [-1e-4, 1e-4].map((step) => ({ ...params, [name]: value + step })),
    );
    for (const moved of moves.filter((point) => slackOf(model, point, returns) >= 0)) {
      expect(filter(model, moved, returns).loglik).toBeLessThan(loglik + 1e-6);
    }
  });

  test('is the same in decimal units', async () => {
    const decimals = returns.map((value) => value / 100);
    const [percent, decimal] = [await fit(returns, model), await fit(decimals, model)];
    expect(decimal.status).toBe(percent.status);
    expect(decimal.loglik).toBeCloseTo(percent.loglik + 1000 * Math.log(100), 6);
    expect(decimal.persistence).toBeCloseTo(percent.persistence, 5);
    expect(relativeError(100 * Number(decimal.stderr.opg.mu), percent.stderr.opg.mu)).toBeLessThan(1e-3);
  });
});

function ljungBox(values) {
  const days = values.length;
  const mean = sum(values) / days;
  const covariance = (lag) => sum(values.slice(lag).map((value, day) => (value - mean) * (values[day] - mean)));
  const terms = Array.from({ length: 10 }, (_, at) => (covariance(at + 1) / covariance(0)) ** 2 / (days - at - 1));
  return days * (days + 2) * sum(terms);
}

describe('a fit that presses on the constraints', () => {
  const noise = Array.from({ length: 400 }, normalDraws(7_654_321));
  const SERIES = {
    'white noise': noise,
    'a variance that keeps growing': noise.map((value, day) => value * 1.015 ** day),
    'a variance that dies away': noise.map((value, day) => value * 0.985 ** day),
    'one huge loss': noise.with(250, -40),
  };

  test.each(Object.entries(SERIES))('keeps to them on %s, and says when it is on one', async (_name, returns) => {
    const statuses: string[] = [];
    for (const model of ['ar0-garch-p2q2', 'ar1-tarch-p1q2', 'ar0-egarch-p2q1']) {
      const { params, status } = await fit(returns, model);
      const slack = slackOf(model, params, returns);
      expect(slack, model).toBeGreaterThan(-1e-15);
      expect(status, model).toBe(slack < 1e-9 ? 'boundary' : 'converged');
      statuses.push(status);
    }
    expect(statuses).toContain('boundary');
  });
});

test('a singular Hessian gives null standard errors and a warning', async () => {
  // Every squared return is 1, so omega and alpha1 cannot be told apart.
  const returns = Array.from({ length: 200 }, (_, day) => (day % 2 === 0 ? 1 : -1));
  const { params, stderr, warnings } = await fit(returns, 'zero-garch-p0q1');
  expect(params.omega + params.alpha1).toBeCloseTo(1, 6);
  expect(stderr.hessian).toEqual({ omega: null, alpha1: null });
  expect(stderr.robust).toEqual({ omega: null, alpha1: null });
  expect(warnings.join()).toMatch(/hessian standard errors are unavailable/);
});

test.each([
  ['a constant series', Array(100).fill(0.5), { model: 'ar0-garch-p1q1' }, /constant/],
  ['too few returns', sp500(0, 20), { model: 'ar0-garch-p1q1' }, /too few/],
  ['a missing return', sp500(0, 100).with(9, NaN), { model: 'ar0-garch-p1q1' }, /returns\[9\] is NaN/],
  ['an unknown model', sp500(0, 100), { model: 'ar0-nonesuch-p1q1' }, /nonesuch/],
  ['an unknown option', sp500(0, 100), { model: 'ar0-garch-p1q1', strats: 3 }, /strats/],
])('fit refuses %s', async (_what, returns, options, message) => {
  const attempt = volsweep.fit(returns, options);
  await expect(attempt).rejects.toThrow(InputError);
  await expect(attempt).rejects.toThrow(message);
});
