// One suite for every back end, at fixed parameters.
import { beforeAll, describe, expect, test } from 'vitest';
import { relativeError } from '../support/measures.js';
import { filter, kappa, moments, namesOf, partsOf, sum } from '../support/plain.js';
import { askScript, describeWithGpu, findGpu } from '../support/product.js';
import { sp500 } from '../support/series.js';

/** Each needs its family and its distribution in support/plain.ts, and its parameters in VALUES. */
const MODELS = [
  'zero-garch-p1q1',
  'ar0-garch-p0q1',
  'ar0-garch-p1q1',
  'ar4-garch-p2q2',
  'ar1-tarch-p0q2',
  'ar2-tarch-p2q2',
  'zero-egarch-p1q1',
  'ar0-egarch-p0q2',
  'ar1-egarch-p2q1',
  'ar3-egarch-p2q2',
  'ar1-gjr-p1q2-t',
  'zero-igarch-p0q1',
  'ar0-igarch-p2q2-ged',
  'ar1-aparch-p1q2',
  'zero-aparch-p1q1-skewt+size',
  'ar0-garch-p1q1-skewt+size+swing',
  'ar0-egarch-p1q1-ged+swing',
];

/**
 * As they are fitted, for returns of unit variance. A family's or a distribution's own values come before the usual
 * ones.
 */
const VALUES = {
  usual: {
    ...{ mu: 0.04, ar1: -0.06, ar2: 0.03, ar3: 0.05, ar4: -0.02 },
    ...{ omega: 0.2, alpha1: 0.07, alpha2: 0.04, gamma1: 0.1, gamma2: 0.03, beta1: 0.5, beta2: 0.24 },
    ...{ 'delta-2': -0.4, x_size: 0.05, x_swing: 0.08, '1/nu': 0.15, skew: -0.2 },
  },
  egarch: { omega: -0.1, gamma1: -0.1, beta1: 0.65 },
  aparch: { gamma1: 0.5, gamma2: -0.3 },
  ged: { '1/nu': 0.6 },
};

/** Of unequal length, out of order, odd in number, and some beyond the 1,000 turns where a gpu.js loop stops. */
const WINDOWS = [
  { start: 0, length: 500 },
  { start: 37, length: 2500 },
  { start: 900, length: 50 },
  { start: 1, length: 500 },
  { start: 1599, length: 1001 },
  { start: 300, length: 333 },
  { start: 2100, length: 499 },
];

const returns = sp500(0, 2600);
const columns = { size: sp500(2000, 2600).map(Math.abs), swing: returns.map((_, day) => 30 + 20 * Math.sin(day / 40)) };

const FITTED_AS = { nu: '1/nu', delta: 'delta-2' };

const fittedNames = (id) =>
  namesOf(id)
    .filter((name) => name !== 'alpha1' || partsOf(id).family !== 'igarch')
    .map((name) => FITTED_AS[name] ?? name);

function asReported(id, fitted) {
  const { family, q } = partsOf(id);
  const reported = { ...fitted, nu: 1 / fitted['1/nu'], delta: fitted['delta-2'] + 2 };
  const weights = Object.keys(fitted).filter((name) => /^(alpha|beta)/.test(name));
  if (family === 'igarch') reported.alpha1 = 1 - sum(weights.map((name) => fitted[name]));
  for (let lag = 1; lag <= q && family === 'aparch'; lag++)
    reported[`alpha${lag}`] /= kappa(fitted[`gamma${lag}`], reported.delta);
  return reported;
}

function pointsOf(id) {
  const values = { ...VALUES.usual, ...VALUES[partsOf(id).family], ...VALUES[partsOf(id).distribution] };
  return WINDOWS.map((window, index) => ({
    ...window,
    parameters: Object.fromEntries(fittedNames(id).map((name) => [name, values[name] * (1 - 0.01 * index)])),
  }));
}

const shifted = (point, name, step) => ({
  ...point,
  parameters: { ...point.parameters, [name]: point.parameters[name] + step },
});

function plainLoglik(id, { start, length, parameters }) {
  const window = returns.slice(start, start + length);
  const deviation = Math.sqrt(moments(window).variance);
  const scaled = window.map((value) => value / deviation);
  const regressors = partsOf(id).regressors.map((name) => {
    const values = columns[name].slice(start, start + length);
    const size = Math.hypot(...values) / Math.sqrt(length);
    return [name, values.map((value) => value / size)];
  });
  return filter(id, asReported(id, parameters), scaled, [], Object.fromEntries(regressors)).loglik;
}

const STEP = 1e-7;

function plainResult(id, point) {
  const slope = (name) =>
    (plainLoglik(id, shifted(point, name, STEP)) - plainLoglik(id, shifted(point, name, -STEP))) / (2 * STEP);
  return {
    loglik: plainLoglik(id, point),
    gradient: Object.fromEntries(fittedNames(id).map((name) => [name, slope(name)])),
  };
}

const expected = Object.fromEntries(MODELS.map((id) => [id, pointsOf(id).map((point) => plainResult(id, point))]));

const gpu = await findGpu();

// Errors are relative to the value, or to the number of days if that is larger, as each day adds a term near one.
// The differences of a back end's own likelihood need a step that its precision can see.
const BACKENDS = [
  { backend: 'cpu', suite: describe, loglik: 1e-12, gradient: 1e-6, step: STEP, differences: 1e-6 },
  { backend: 'single-precision cpu', suite: describe, loglik: 2e-6, gradient: 1e-4, step: 1e-3, differences: 2e-3 },
  {
    backend: 'gpu',
    suite: (title, body) => describeWithGpu(gpu, title, body),
    loglik: 2e-6,
    gradient: 1e-4,
    step: 1e-3,
    differences: 2e-3,
  },
];

for (const { backend, suite, step, ...tolerance } of BACKENDS) {
  suite(`the ${backend} back end`, () => {
    const batchesOf = (id) => {
      const points = pointsOf(id);
      const implausible = {
        ...points[1],
        parameters: Object.fromEntries(fittedNames(id).map((name) => [name, -1e30])),
      };
      return {
        together: points,
        reversed: points.toReversed(),
        amongImplausible: points.flatMap((point) => [implausible, point]),
        first: [points[0]],
        shortest: [points[2]],
        around: fittedNames(id).flatMap((name) => [shifted(points[0], name, step), shifted(points[0], name, -step)]),
      };
    };
    const results = {};
    beforeAll(async () => {
      const batches = MODELS.flatMap((id) =>
        Object.entries(batchesOf(id)).map(([key, points]) => ({ id, key, points })),
      );
      const answers = await askScript('evaluate.js', { backend, returns, columns, batches });
      batches.forEach(({ id, key }, index) => ((results[id] ??= {})[key] = answers[index]));
    });

    describe.each(MODELS)('%s', (id) => {
      test('has the log-likelihood of the plain implementation', () => {
        WINDOWS.forEach(({ length }, index) => {
          const error = relativeError(results[id].together[index].loglik, expected[id][index].loglik, length);
          expect(error, `${length} days`).toBeLessThan(tolerance.loglik);
        });
      });

      test('has the gradient of the plain implementation', () => {
        WINDOWS.forEach(({ length }, index) => {
          const { gradient } = results[id].together[index];
          expect(Object.keys(gradient)).toEqual(fittedNames(id));
          for (const [name, slope] of Object.entries(expected[id][index].gradient)) {
            expect(relativeError(gradient[name], slope, length), `${name}, ${length} days`).toBeLessThan(
              tolerance.gradient,
            );
          }
        });
      });

      test('has a gradient that matches differences of its own log-likelihood', () => {
        const { around, first } = results[id];
        fittedNames(id).forEach((name, index) => {
          const slope = (around[2 * index].loglik - around[2 * index + 1].loglik) / (2 * step);
          expect(relativeError(first[0].gradient[name], slope, WINDOWS[0].length), name).toBeLessThan(
            tolerance.differences,
          );
        });
      });

      test('gives the same bits whatever else is in the batch', () => {
        const { together, reversed, amongImplausible, first, shortest } = results[id];
        expect(reversed.toReversed()).toEqual(together);
        expect(amongImplausible.filter((_, index) => index % 2 === 1)).toEqual(together);
        expect([...first, ...shortest]).toEqual([together[0], together[2]]);
      });
    });
  });
}

describeWithGpu(gpu, 'a destroyed GPU device', () => {
  test('fails an evaluation, and does not answer with zeros', async () => {
    const batches = [{ id: MODELS[0], points: pointsOf(MODELS[0]) }];
    const answers = await askScript('evaluate.js', { backend: 'gpu', returns, batches, close: true });
    expect(answers).toEqual([{ error: expect.any(String) }]);
  });
});
