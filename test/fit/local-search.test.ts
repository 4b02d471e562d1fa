import { describe, expect, test } from 'vitest';
import { DOUBLE_PRECISION, Optimizer } from '../../src/fit/optimizer.js';
import { describeWindow } from '../../src/fit/scaling.js';
import { buildCandidates } from '../../src/models/returns/arch/models.js';
import { sp500 } from '../support/series.js';

const window = describeWindow({ values: Float64Array.from(sp500(0, 500)), columns: 1 }, 0, 500);

/** Searches a made-up surface under the constraints of a GARCH(1,1). */
function maximumOf(surface, starts = [[0.1, 0.1, 0.8]], precision = DOUBLE_PRECISION, screen = undefined) {
  const evaluate = (_model, batch) => batch.forEach((point) => Object.assign(point, surface(point.parameters)));
  const optimizer = new Optimizer(buildCandidates(['zero-garch-p1q1']), {
    evaluate,
    precision,
    screen,
  });
  const search = optimizer.open({ window, number: 0, leads: false });
  for (const start of starts) optimizer.begin(search, start);
  optimizer.solve(search);
  optimizer.finish();
  return optimizer.resultOf(search);
}

const bowlAround = (top) => (point) => ({
  loglik: -500 * point.reduce((total, value, at) => total + (value - top[at]) ** 2, 0),
  gradient: point.map((value, at) => -1000 * (value - top[at])),
});

test.each([
  ['converged', [0.3, 0.2, 0.5], [0.3, 0.2, 0.5]],
  ['boundary', [0.3, -0.2, 0.5], [0.3, 0, 0.5]],
  ['boundary', [0.3, 0.5, 0.9], [0.3, 0.3 - 5e-7, 0.7 - 5e-7]],
])('a local search is %s at the allowed point nearest to %j', (status, top, nearest) => {
  const result = maximumOf(bowlAround(top));
  expect(result.status).toBe(status);
  const shortfall = bowlAround(top)(nearest).loglik - bowlAround(top)(result.maximum.position).loglik;
  expect(shortfall).toBeGreaterThan(-1e-9);
  expect(shortfall).toBeLessThan(DOUBLE_PRECISION.tolerance);
});

// The second comes from a start where the filter explodes, most often on a GPU, whose kernels clamp.
test.each([-700, -1e26])('a local search that gains nothing on a slope at a log-likelihood of %d ends', (loglik) => {
  expect(maximumOf(() => ({ loglik, gradient: [1, 1, 1] }))).toMatchObject({
    status: 'failed',
    reason: 'the optimizer stalled short of a maximum',
  });
});

test('a local search whose start is not defined says so', () => {
  expect(maximumOf(() => ({ loglik: NaN, gradient: [0, 0, 0] }))).toEqual({
    status: 'failed',
    reason: 'the likelihood is not finite at any starting point',
  });
});

test('a lower maximum is never passed off as the answer, wherever the limit of evaluations falls', () => {
  // The higher maximum is at the end of a curved valley, so that its local search restarts on the way.
  const surface = ([x, y, z]) => {
    if (x > 0.6) return bowlAround([0.8, 0.1, 0.1])([x, y, z]);
    const off = y - 0.5 + 8 * (x - 0.2) ** 2;
    return {
      loglik: 5 - 50 * (x - 0.2) ** 2 - 3000 * off ** 2 - 500 * (z - 0.1) ** 2,
      gradient: [-100 * (x - 0.2) - 96_000 * off * (x - 0.2), -6000 * off, -1000 * (z - 0.1)],
    };
  };
  const statuses = new Set();
  for (let evaluations = 8; evaluations < 60; evaluations++) {
    const starts = [
      [0.79, 0.11, 0.1],
      [0.41, 0.15, 0.1],
    ];
    const result = maximumOf(surface, starts, { ...DOUBLE_PRECISION, evaluations });
    statuses.add(result.status);
    if (result.status !== 'failed') expect(result.maximum.loglik, `${evaluations}`).toBeCloseTo(5, 3);
  }
  expect([...statuses]).toEqual(['failed', 'converged']);
});

describe('a degenerate maximum far above a sound one', () => {
  const [sound, degenerate] = [
    [0.2, 0.2, 0.3],
    [0.8, 0.1, 0.1],
  ];
  // The sound one is flat, so that a local search which is held to the other's log-likelihood would stop short.
  const surface = (point) => {
    if (point[0] > 0.6) return { ...bowlAround(degenerate)(point), loglik: 100 + bowlAround(degenerate)(point).loglik };
    return {
      loglik: -500 * point.reduce((total, value, at) => total + (value - sound[at]) ** 4, 0),
      gradient: point.map((value, at) => -2000 * (value - sound[at]) ** 3),
    };
  };
  const screen = {
    usualSet: () => [{ indices: [0], weights: [-1], offset: 0.6 }],
    signsOf: () => ({ isSuspect: false, leastForecast: 0, mostForecast: Infinity }),
    findFault: (_model, _dataset, { parameters }) => (parameters[0] > 0.6 ? 'it is degenerate' : undefined),
  };
  const starts = [
    [0.7, 0.15, 0.15],
    [0.45, 0.05, 0.6],
  ];

  test('neither displaces it nor leaves it coarse', () => {
    const [alone, beside] = [starts.slice(1), starts].map((from) => maximumOf(surface, from, DOUBLE_PRECISION, screen));
    expect(beside.status).toBe('converged');
    expect(beside.maximum.loglik).toBeCloseTo(alone.maximum.loglik, 3);
  });

  test('fails the fit, with its reason, only if it is alone', () => {
    expect(maximumOf(surface, starts.slice(0, 1), DOUBLE_PRECISION, screen)).toEqual({
      status: 'failed',
      reason: 'it is degenerate',
    });
  });
});
